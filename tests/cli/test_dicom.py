"""DICOM, as pydicom writes it and GDCM compresses it."""

import shutil
from pathlib import Path

import numpy as np
import pydicom
import pytest
from command import SMALL, refusal, sfumato
from scan_files import (
    PATIENT,
    SPACED,
    TURNED,
    assert_described,
    assert_holds,
    assert_shows,
    compress_dicom,
    dataset,
    dicom_geometry,
    info,
    matrix,
    noise,
    notes,
    write_dicom,
    write_dicom_file,
)

VALUES = noise("int16", -1000, 2000)
CODECS = ["--jpeg", "--jpegls", "--j2k", "--rle"]
PYDICOM_FILES = Path(pydicom.__file__).parent / "data/test_files"


def change(path, **attributes):
    file = pydicom.dcmread(path)
    file.update(attributes)
    file.save_as(path)


def test_files_with_no_extensions_in_subfolders_among_others():
    write_dicom("study", VALUES, TURNED, name="a/b/IM{}")
    Path("study/a/b/IM3").rename("study/1.2.840.5")
    Path("study/README.txt").write_text("Burnt on Tuesday")
    Path("study/a/empty").touch()
    Path("study/a/b/._IM1").write_bytes(b"\0\5\26\7")
    shutil.copy("puff.vdb", "study/a")
    write_dicom_file("study/a/b/report", VALUES, SOPClassUID=pydicom.uid.BasicTextSRStorage, PixelData=None)
    found = assert_holds("study", VALUES, TURNED)
    assert (found["kind"], found["modality"], found["bits"], found["warnings"]) == ("scan", "CT", 16, [])


@pytest.mark.parametrize("name", ["IM{}", "{}.DCM", "{}.img"])
def test_one_file_stands_for_its_series(name):
    write_dicom("study", VALUES[..., :3], SPACED, name=name)
    write_dicom("study", VALUES, name="larger{}", SeriesInstanceUID="1.2.4")
    assert_described(f"study/{name.format(1)}", VALUES[..., :3], SPACED)


def test_the_largest_series_is_taken_and_the_others_can_be_chosen():
    other = noise(shape=(6, 8, 4), seed=5)
    write_dicom("study", other, name="a{}", SeriesInstanceUID="1.2.9", SeriesNumber=1, Modality="MR")
    write_dicom("study", VALUES, name="b{}", SeriesNumber=2)
    write_dicom("study", VALUES[..., :1], matrix(turn=np.eye(3)[[2, 0, 1]]), name="scout{}", SeriesNumber=2)
    assert_described("study", VALUES)
    said = notes("study")
    assert "1 (MR 6x8x4 axial)" in said and "(CT 13x10x1 sagittal)" in said and "--set volumes.0.series=" in said
    assert_shows("study", other, series=1)
    assert "choose from 1 (MR" in refusal("render", "study", "--set", "volumes.0.series=4", *SMALL)
    assert PATIENT not in sfumato("info", "study", "--json").stdout


@pytest.mark.parametrize("mark", ["AcquisitionNumber", "TemporalPositionIdentifier", "EchoNumbers", "InstanceNumber"])
def test_repeated_positions_are_phases(mark):
    later = noise(seed=5)
    write_dicom("study", later, name="a{}", **{mark: 2})
    write_dicom("study", VALUES, name="b{}", **{mark: 1})
    assert "of 2 series or phases" in notes("study")
    assert_shows("study", VALUES)
    assert_shows("study", later, series=2)


def test_a_short_phase_is_not_mixed_into_a_long_one():
    write_dicom("study", noise(seed=5)[..., :3], name="a{}", AcquisitionNumber=1)
    write_dicom("study", VALUES, name="b{}", AcquisitionNumber=2)
    assert_shows("study", VALUES)


def test_acquisitions_that_share_an_end_are_one_scan():
    write_dicom("study", VALUES[..., :4], name="a{}", AcquisitionNumber=1)
    write_dicom("study", VALUES[..., 3:], places=range(3, 7), name="b{}", AcquisitionNumber=2)
    assert_described("study", VALUES)


def test_gantry_tilt_is_a_shear():
    tilted = SPACED.copy()
    tilted[1:3, 1] = 0.75 * np.cos(np.radians(20)), -0.75 * np.sin(np.radians(20))
    assert_holds(write_dicom("study", VALUES, tilted), VALUES, tilted)
    assert "tilted by 20.0 degrees" in notes("study")


@pytest.mark.parametrize("places", [[0, 1, 2, 4, 5, 8, 9], [0, 1.5, 3, 3.7, 6.1, 8.5, 10.9]], ids=["missing", "uneven"])
def test_uneven_slices_are_resampled(places):
    write_dicom("study", VALUES, SPACED, places)
    count = info("study")["size"][2]
    step = places[-1] / (count - 1)
    assert 0.9 * np.diff(places).min() < step <= np.diff(places).min() + 1e-6
    even = np.apply_along_axis(lambda column: np.interp(step * np.arange(count), places, column), 2, VALUES)
    assert_shows("study", even, SPACED @ matrix((1, 1, step)), tolerance=4e-3)
    assert "resampled" in notes("study")


def test_positions_with_few_digits_are_still_even():
    write_dicom("study", VALUES, places=np.round(0.625 * np.arange(7), 2))
    assert assert_described("study", VALUES, matrix((1, 1, 0.625)))["warnings"] == []


def test_slices_with_no_positions_go_by_their_numbers():
    write_dicom("study", VALUES, ImagePositionPatient=None, SliceThickness=2, each=lambda k: {"InstanceNumber": k + 8})
    assert_holds("study", VALUES, matrix((1, 1, 2)))
    assert "a guess" in notes("study")


@pytest.mark.parametrize("bare", [False, True])
@pytest.mark.parametrize("syntax", ["ImplicitVRLittleEndian", "ExplicitVRBigEndian"])
def test_other_encodings_with_and_without_a_preamble(syntax, bare):
    icon = dataset(Rows=1, Columns=1)
    icon.is_undefined_length_sequence_item = True
    write_dicom("study", VALUES, TURNED, syntax=getattr(pydicom.uid, syntax), bare=bare, IconImageSequence=[icon])
    assert_holds("study", VALUES, TURNED)


@pytest.mark.parametrize("codec", [*CODECS, "--deflated"])
@pytest.mark.parametrize(("dtype", "low", "high"), [("int16", -32768, 32767), ("uint8", 0, 255)])
def test_compression_loses_nothing(codec, dtype, low, high):
    values = noise(dtype, low, high, (40, 30, 3)) >> noise(dtype, 0, 7, (40, 30, 3), seed=4) * np.dtype(dtype).itemsize
    values[:20, :15] = 0
    values[0, :2] = 0, 0, low
    assert_holds(compress_dicom(write_dicom("study", values), codec), values)
    assert pydicom.dcmread("study/0.dcm").file_meta.TransferSyntaxUID != pydicom.uid.ExplicitVRLittleEndian


@pytest.mark.parametrize("codec", ["--raw", *CODECS])
def test_twelve_signed_bits(codec):
    values = noise("int16", -2048, 2047, (40, 30, 3))
    write_dicom("study", values & 0x0FFF | 0x5000 if codec == "--raw" else values, BitsStored=12)
    assert_holds("study" if codec == "--raw" else compress_dicom("study", codec), values)


@pytest.mark.skipif(not PYDICOM_FILES.exists(), reason="pydicom has no files of its own")
@pytest.mark.parametrize("name", ["JPGExtended.dcm", "693_J2KI.dcm", "MR_small_jpeg_ls_lossless.dcm", "rtdose_rle.dcm"])
def test_files_of_other_writers_as_gdcm_unpacks_them(name):
    for folder in ("packed", "plain"):
        Path(folder).mkdir()
        shutil.copy(PYDICOM_FILES / name, folder)
    file = pydicom.dcmread(Path(compress_dicom("plain", "--raw"), name))
    slope = float(file.get("RescaleSlope", file.get("DoseGridScaling", 1)))
    values = np.atleast_3d(file.pixel_array.T) * slope + float(file.get("RescaleIntercept", 0))
    assert_holds("packed", values, np.array(info("plain")["world_from_voxel"]))


@pytest.mark.parametrize("options", [["--raw"], ["--jpeg"], ["--j2k"], ["--deflated"]])
def test_enhanced_multi_frame(options):
    geometry, order = dicom_geometry(TURNED), [3, 0, 6, 1, 5, 2, 4]
    shared = dataset(
        PixelMeasuresSequence=[dataset(PixelSpacing=geometry["PixelSpacing"])],
        PlaneOrientationSequence=[dataset(ImageOrientationPatient=geometry["ImageOrientationPatient"])],
        PixelValueTransformationSequence=[dataset(RescaleSlope=2, RescaleIntercept=-1024)],
    )
    places = [dicom_geometry(TURNED @ matrix(origin=(0, 0, k)))["ImagePositionPatient"] for k in order]
    frames = [dataset(PlanePositionSequence=[dataset(ImagePositionPatient=place)]) for place in places]
    write_dicom_file("study/all", VALUES[..., order], NumberOfFrames=7)
    compress_dicom("study", *options)
    if options in (["--jpeg"], ["--j2k"]):
        packed = list(pydicom.encaps.generate_pixel_data_frame(pydicom.dcmread("study/all").PixelData, 7))
        change("study/all", PixelData=pydicom.encaps.encapsulate(packed, fragments_per_frame=3, has_bot=False))
    change("study/all", SharedFunctionalGroupsSequence=[shared], PerFrameFunctionalGroupsSequence=frames)
    assert_holds("study/all", 2 * VALUES - 1024, TURNED)


@pytest.mark.parametrize(("slope", "bits"), [(1, 16), (0.37, 32)])
def test_each_slice_has_its_own_rescale(slope, bits):
    write_dicom("study", VALUES, each=lambda k: {"RescaleSlope": round(slope * (k + 1), 2), "RescaleIntercept": -9 * k})
    k = np.arange(7)
    assert assert_holds("study", VALUES * slope * (k + 1) - 9 * k)["bits"] == bits


@pytest.mark.parametrize(("padding", "shown"), [(-2000, -2000), (0, 0), (30000, VALUES[2:].min())])
def test_padding_never_hides_the_scan(padding, shown):
    stored, expected = VALUES.copy(), VALUES.copy()
    stored[:2], expected[:2] = padding, shown
    assert_holds(write_dicom("study", stored, PixelPaddingValue=padding), expected)


def test_monochrome1_is_inverted_unless_it_is_in_hounsfield_units():
    stored = noise("uint16", 5, 4000)
    usual = {"PhotometricInterpretation": "MONOCHROME1", "BitsStored": 12}
    assert_holds(write_dicom("mr", stored, Modality="MR", **usual), 4095 - stored)
    assert_holds(write_dicom("ct", stored, **usual), stored)
    assert "inverted" in notes("mr")


@pytest.mark.parametrize(("planar", "codec"), [(1, "--raw"), *((0, codec) for codec in ["--raw", *CODECS])])
def test_colour_is_luminance(planar, codec):
    rgb = noise("uint8", 0, 255, (40, 30, 2, 3))
    colour = {"SamplesPerPixel": 3, "PhotometricInterpretation": "RGB", "PlanarConfiguration": planar}
    stored = rgb if planar else np.moveaxis(rgb, 3, 0).reshape(120, 30, 2, 1, order="F")
    write_dicom("study", rgb[..., 0], each=lambda k: {"PixelData": stored[:, :, k].tobytes("F")}, **colour)
    assert_holds(compress_dicom("study", codec), np.round(rgb @ [0.2126, 0.7152, 0.0722]))
    assert "luminance" in notes("study")


@pytest.mark.parametrize("codec", ["--raw", "--jpeg"])
def test_a_truncated_slice_is_named(codec):
    whole = Path(compress_dicom(write_dicom("study", VALUES), codec), "3.dcm").read_bytes()
    for size in [0, 50, 132, *range(150, len(whole), 37), whole.index(b"\xe0\x7f\x10\x00"), len(whole) - 1]:
        Path("study/3.dcm").write_bytes(whole[:size])
        line = refusal("info", "study")
        assert "study/3.dcm" in line and ("truncated" in line or "empty" in line) and PATIENT not in line


@pytest.mark.parametrize("codec", CODECS)
def test_a_slice_whose_compressed_pixels_stop_short_is_named(codec):
    file = pydicom.dcmread(Path(compress_dicom(write_dicom("study", noise(shape=(40, 30, 2))), codec), "1.dcm"))
    (frame,) = pydicom.encaps.generate_pixel_data_frame(file.PixelData)
    change("study/1.dcm", PixelData=pydicom.encaps.encapsulate([frame[: len(frame) // 2]]))
    assert "study/1.dcm: its compressed pixels are truncated or damaged" in refusal("info", "study")


@pytest.mark.parametrize("codec", ["--raw", *CODECS])
@pytest.mark.parametrize("lie", [{"Rows": 30000, "Columns": 30000}, {"NumberOfFrames": 20000}, {"BitsAllocated": 7}])
def test_a_header_that_lies_is_named(codec, lie):
    compress_dicom(write_dicom("study", noise(shape=(40, 30, 1))), codec)
    change("study/0.dcm", **lie)
    assert "study/0.dcm" in refusal("info", "study")


def test_damage_in_another_series_is_only_a_warning():
    write_dicom("study", VALUES)
    write_dicom("study", VALUES[..., :1], name="other", SeriesInstanceUID="1.2.4")
    Path("study/other").write_bytes(Path("study/other").read_bytes()[:-9])
    assert "study/other: the file is truncated" in notes("study")


def test_a_folder_with_no_slices():
    Path("nothing").mkdir()
    assert "no DICOM or TIFF" in refusal("info", "nothing")
