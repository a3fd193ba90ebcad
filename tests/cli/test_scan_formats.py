"""Scans of every format but DICOM."""

import bz2
import gzip
import struct
import zlib
from pathlib import Path

import nibabel
import numpy as np
import pytest
import tifffile
from command import SMALL, refusal, sfumato
from scan_files import (
    PLAIN,
    RAS,
    SPACED,
    TURNED,
    assert_described,
    assert_holds,
    assert_shows,
    info,
    matrix,
    noise,
    notes,
    nrrd_geometry,
    overwrite_bytes,
    vtk_image,
    write_imagej,
    write_mrc,
    write_nifti,
    write_nrrd,
    write_with_vtk,
)
from vtkmodules.util.numpy_support import numpy_to_vtk

VALUES = noise("int16", -1000, 2000)
BYTES = VALUES.tobytes("F")
SERIES = noise(shape=(13, 10, 7, 3))
COLOURS = noise("uint8", 0, 255, (13, 10, 7, 3))
LUMINANCE = np.round(COLOURS @ [0.2126, 0.7152, 0.0722])
SCALED = matrix((0.5, 0.75, 1.25))


def assert_frames(path, series, world=PLAIN):
    assert assert_described(path, series[..., 0], world)["time_points"] == series.shape[3]
    assert_shows(path, series[..., -1], world, "--frames", series.shape[3])


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(
    ("name", "kind"),
    [("a.nii.gz", nibabel.Nifti1Image), ("a.nii", nibabel.Nifti2Image), ("a.img.gz", nibabel.Nifti1Pair)],
)
def test_nifti_of_each_kind_and_byte_order(name, kind, order):
    assert assert_holds(write_nifti(name, VALUES, TURNED, kind, order), VALUES, TURNED)["warnings"] == []


@pytest.mark.parametrize(
    ("dtype", "low", "high", "bits"),
    [
        ("uint8", 0, 255, 8),
        ("int8", -128, 127, 8),
        ("uint16", 0, 65535, 16),
        ("int32", -30000, 35000, 16),
        ("uint32", 0, 4_000_000_000, 32),
        ("int64", -5, 5, 16),
        ("float64", -100000, 100000, 32),
    ],
)
def test_each_type_takes_no_more_bits_than_it_needs(dtype, low, high, bits):
    values = noise(dtype, low, high)
    assert assert_holds(write_nifti("a.nii", values, order=">"), values)["bits"] == bits


@pytest.mark.parametrize("qform", [TURNED @ np.diag([1, 1, -1, 1]), SPACED])
def test_nifti_takes_the_sform_else_the_qform_else_the_spacing(qform):
    sheared = SPACED + np.diag([0.3, 0.2, 0], 1)
    image = nibabel.Nifti1Image(VALUES, None)
    for sform_code, qform_code, expected in [(2, 1, sheared), (2, 0, sheared), (0, 1, qform), (0, 0, SCALED)]:
        image.header.set_qform(RAS @ qform, qform_code)
        image.header.set_sform(RAS @ sheared, sform_code)
        image.to_filename("a.nii")
        assert_described("a.nii", VALUES, expected)
    assert "a guess" in notes("a.nii")


def test_analyze_and_units():
    nibabel.AnalyzeImage(VALUES, SCALED).to_filename("old.hdr")
    assert_described("old.hdr", VALUES, SCALED)
    image = nibabel.Nifti1Image(VALUES, RAS @ SPACED)
    image.header.set_xyzt_units("meter")
    image.to_filename("metres.nii")
    assert_described("metres.nii", VALUES, np.diag([1000, 1000, 1000, 1]) @ SPACED)


@pytest.mark.parametrize("slope", [0, np.nan, 2.5, -2])
def test_nifti_slope(slope):
    overwrite_bytes(write_nifti("a.nii", VALUES), 112, struct.pack("<2f", slope, 7))
    assert_holds("a.nii", VALUES * slope + 7 if abs(slope) > 0 else VALUES)


def test_a_fourth_dimension_is_frames():
    assert_frames(write_nifti("a.nii.gz", SERIES), SERIES)
    sfumato("render", "a.nii.gz", "-o", "out.#.png", *SMALL)
    assert sorted(path.name for path in Path().glob("out.*.png")) == ["out.1.png", "out.2.png", "out.3.png"]


def test_nifti_in_colour():
    write_nifti("a.nii", COLOURS.view([(name, "u1") for name in "RGB"])[..., 0])
    assert "luminance" in assert_holds("a.nii", LUMINANCE)["warnings"][0]


def test_gzip_in_many_members():
    whole = Path(write_nifti("a.nii", VALUES)).read_bytes()
    Path("a.nii.gz").write_bytes(b"".join(gzip.compress(whole[i : i + 300]) for i in range(0, len(whole), 300)))
    assert_holds("a.nii.gz", VALUES)


def test_nan_voxels_leave_no_holes():
    ramp = np.indices((9, 8, 7)).sum(0).astype("float32")
    flawed = ramp.copy()
    flawed[4, 4, 4] = flawed[2, 5, 3] = np.nan
    assert "not finite" in assert_holds(write_nifti("a.nii", flawed), ramp)["warnings"][0]


@pytest.mark.parametrize(("space", "signs"), [("RAS", [-1, -1]), ("left-anterior-superior", [1, -1]), ("LPS", [1, 1])])
def test_nrrd_spaces(space, signs):
    fields = nrrd_geometry(np.diag([*signs, 1, 1]) @ TURNED, space)
    assert_described(write_nrrd("a.nrrd", VALUES, None, fields), VALUES, TURNED)


@pytest.mark.parametrize("encoding", ["raw", "bzip2", "ascii", "hex"])
def test_nrrd_encodings_with_only_spacings(encoding):
    stored = VALUES.astype(">i2").tobytes("F")
    text = " ".join(map(str, VALUES.ravel("F")))
    data = {"raw": stored, "bzip2": bz2.compress(stored), "ascii": text.encode(), "hex": stored.hex("\n", 9).encode()}
    fields = {"encoding": encoding, "type": "signed short", "spacings": "0.5 0.75 1.25"}
    assert_holds(write_nrrd("a.nrrd", VALUES.astype(">i2"), None, fields, b"\n" + data[encoding]), VALUES, SCALED)


@pytest.mark.parametrize("skip", [{"byte skip": -1}, {"line skip": 1, "byte skip": 4}])
def test_nrrd_with_a_detached_header(skip):
    Path("my data").mkdir()
    Path("my data/voxels.bin").write_bytes(b"a line\nmore" + BYTES)
    write_nrrd("a.nhdr", VALUES, TURNED, {"encoding": "raw", **skip, "data file": r"my data\voxels.bin"}, b"")
    Path("a.nhdr").write_bytes(Path("a.nhdr").read_bytes().replace(b"\n", b"\r\n"))
    assert_holds("a.nhdr", VALUES, TURNED)


@pytest.mark.parametrize("files", ["s%02d.raw 0 6 1", "LIST\n" + "\n".join(f"s{k:02}.raw" for k in range(7))])
def test_a_file_for_each_slice(files):
    for k in range(7):
        Path(f"s{k:02}.raw").write_bytes(VALUES[..., k].tobytes("F"))
    assert_holds(write_nrrd("a.nhdr", VALUES, PLAIN, {"encoding": "raw", "data file": files}, b""), VALUES)
    Path("a.mhd").write_text(f"NDims = 3\nDimSize = 13 10 7\nElementType = MET_SHORT\nElementDataFile = {files}\n")
    assert_described("a.mhd", VALUES)
    Path("s04.raw").write_bytes(b"short")
    assert "s04.raw: the file is truncated" in refusal("info", "a.nhdr")


def test_nrrd_with_a_fourth_axis_first_or_last():
    directions = nrrd_geometry(SPACED)["space directions"]
    first = {"space directions": f"none {directions}", "kinds": "list domain domain domain"}
    assert_frames(write_nrrd("first.nrrd", np.moveaxis(SERIES, 3, 0), SPACED, first), SERIES, SPACED)
    assert_frames(write_nrrd("last.nrrd", SERIES, SPACED, {"space directions": f"{directions} none"}), SERIES, SPACED)
    colour = {"kinds": "RGB-color space space space"}
    assert_described(write_nrrd("colour.nrrd", np.moveaxis(COLOURS, 3, 0), None, colour), LUMINANCE)


@pytest.mark.parametrize(("name", "compressed"), [("a.mha", True), ("a.mhd", True), ("a.mhd", False)])
def test_metaimage_from_vtk(name, compressed):
    assert_holds(write_with_vtk(name, vtk_image(VALUES, SPACED), Compression=compressed), VALUES, SPACED)
    if not compressed:
        assert_described("a.raw", VALUES, SPACED)


def test_metaimage_with_a_matrix():
    directions = " ".join(map(str, (TURNED[:3, :3] / [0.5, 0.75, 1.25]).T.ravel()))
    header = (
        f"ObjectType = Image\nNDims = 3\nTransformMatrix = {directions}\nOffset = -3 4 20\nCompressedData = True\n"
        "BinaryDataByteOrderMSB = True\nElementSpacing = 0.5 0.75 1.25\nDimSize = 13 10 7\nElementType = MET_SHORT\n"
        "ElementDataFile = LOCAL\n"
    )
    Path("a.mha").write_bytes(header.encode() + zlib.compress(VALUES.astype(">i2").tobytes("F")))
    assert_holds("a.mha", VALUES, TURNED)


@pytest.mark.parametrize(
    "options",
    [{"rowsperstrip": 3}, {"byteorder": ">", "bigtiff": True}, {"compression": "zlib", "tile": (16, 16)}],
)
def test_tiff_stacks(options):
    values = noise("int16", -1000, 2000, (21, 19, 5))
    tifffile.imwrite("a.tif", values.T, **options)
    assert "--set volumes.0.spacing=" in assert_holds("a.tif", values)["warnings"][0]


def test_tiff_of_bits_and_of_colours():
    tifffile.imwrite("bits.tif", VALUES.T > 0)
    assert_holds("bits.tif", (VALUES > 0).astype(int))
    tifffile.imwrite("mixed.tif", COLOURS.transpose(2, 1, 0, 3), photometric="rgb")
    assert_holds("mixed.tif", LUMINANCE)
    tifffile.imwrite("planar.tif", COLOURS.transpose(2, 3, 1, 0), photometric="rgb", planarconfig="separate")
    assert_holds("planar.tif", LUMINANCE)


@pytest.mark.parametrize("one_directory", [False, True])
def test_imagej_stacks(one_directory):
    series = SERIES.astype("uint16")
    options = {"truncate": one_directory, "byteorder": ">"}
    assert_frames(write_imagej("times.tif", series, SCALED, "TZYX", **options), series, SCALED)
    assert_frames(write_imagej("channels.tif", series.swapaxes(2, 3), SCALED, "ZCYX", **options), series, SCALED)
    assert_described(write_imagej("no slices.tif", series[..., 0], SCALED, "CYX", **options), series[..., 0], SCALED)


def test_ome_tiff():
    metadata = {"axes": "ZCYX", "PhysicalSizeX": 0.5, "PhysicalSizeY": 0.75, "PhysicalSizeZ": 1.25}
    tifffile.imwrite("a.ome.tif", SERIES.swapaxes(2, 3).T, metadata=metadata, photometric="minisblack")
    assert_frames("a.ome.tif", SERIES, SCALED)


def test_a_folder_of_tiff_slices_goes_by_their_numbers():
    Path("stack").mkdir()
    for k in range(7):
        tifffile.imwrite(f"stack/slice{k + 7}.tif", VALUES[..., k].T)
    assert_holds("stack", VALUES)
    tifffile.imwrite("stack/slice99.tif", VALUES[:5, :, 0].T)
    assert "slice99.tif: is not of the size" in refusal("info", "stack")


@pytest.mark.parametrize(("dtype", "low", "high"), [("i1", -99, 99), ("u1", 0, 255), (">i2", -9, 999), ("f2", -9, 99)])
def test_mrc_modes(dtype, low, high):
    values = noise(dtype, low, high)
    assert_holds(write_mrc("a.mrc", values, SPACED), values, SPACED)


def test_mrc_with_its_axes_in_another_order_and_a_start():
    world = SCALED[:, [2, 0, 1, 3]]
    Path("a.map.gz").write_bytes(
        gzip.compress(Path(write_mrc("a.map", VALUES, world, (3, 1, 2), (-2, 5, 1))).read_bytes())
    )
    assert_described("a.map.gz", VALUES, world @ matrix(origin=(-2, 5, 1)))


def with_other_arrays(image):
    for data, count in [(image.GetFieldData(), 2), (image.GetCellData(), image.GetNumberOfCells())]:
        array = numpy_to_vtk(np.full(count, 1e4), deep=True)
        array.SetName("other")
        data.AddArray(array)
    return image


@pytest.mark.parametrize("file_type", [1, 2], ids=["ascii", "binary"])
def test_legacy_vtk(file_type):
    for values in (VALUES, COLOURS[..., 0]):
        image = with_other_arrays(vtk_image(values, SPACED))
        assert_holds(write_with_vtk("a.vtk", image, FileType=file_type), values, SPACED)
    assert_described(write_with_vtk("a.vtk", vtk_image(VALUES, SPACED, True), FileType=file_type), VALUES, SPACED)


@pytest.mark.parametrize(
    "settings",
    [
        {"BlockSize": 256},
        {"DataMode": 0},
        {"DataMode": 1, "CompressorType": 0},
        {"DataMode": 1, "BlockSize": 256, "HeaderType": 64, "ByteOrder": 0},
        {"EncodeAppendedData": False, "CompressorType": 0},
        {"EncodeAppendedData": False, "CompressorType": 2},
        {"CompressorType": 3},
    ],
    ids=str,
)
def test_vti(settings):
    assert_holds(write_with_vtk("a.vti", with_other_arrays(vtk_image(VALUES, TURNED)), **settings), VALUES, TURNED)


def test_vti_of_cells_with_an_extent_that_does_not_start_at_0():
    image = vtk_image(VALUES, TURNED, of_cells=True)
    image.SetExtent(-3, 10, 2, 12, 0, 7)
    assert_described(write_with_vtk("a.vti", image), VALUES, TURNED @ matrix(origin=(-3, 2, 0)))


@pytest.mark.parametrize("order", "CF")
def test_npy_is_indexed_as_in_python(order):
    for values in (noise(">f4", shape=(35, 6, 19)), VALUES > 0):
        np.save("a.npy", np.asarray(values, order=order))
        assert_holds("a.npy", values.astype(float))
    np.save("a.npy", np.asarray(SERIES, order=order))
    assert_frames("a.npy", SERIES)
    np.save("a.npy", VALUES.astype(complex))
    assert "dtype" in refusal("info", "a.npy")


def test_raw_with_its_layout_given():
    Path("a.raw").write_bytes(b"12345" + VALUES.astype(">i2").tobytes("F"))
    layout = {"size": [13, 10, 7], "type": "int16", "endian": "big", "header_bytes": 5}
    assert_shows("a.raw", VALUES, SCALED, raw=layout, spacing=[0.5, 0.75, 1.25])
    assert "volumes.0.raw=" in refusal("info", "a.raw")


def test_raw_with_its_layout_in_its_name():
    Path("tree_13x10x7_int16.raw").write_bytes(BYTES)
    assert_holds("tree_13x10x7_int16.raw", VALUES)
    Path("tree13x10x7.raw").write_bytes(BYTES)
    assert info("tree13x10x7.raw")["max"] == VALUES.view("uint16").max()
    assert "taken to hold uint16" in notes("tree13x10x7.raw")
    Path("tree_13x10x7_uint8.raw").write_bytes(BYTES)
    assert "not the voxels that its name says" in refusal("info", "tree_13x10x7_uint8.raw")
