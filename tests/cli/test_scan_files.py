"""What holds for scans of every format."""

import gzip
import json
import os
import resource
import shutil
import struct
from pathlib import Path

import nibabel
import numpy as np
import pydicom
import pytest
from command import SAMPLES, decibels, needs_samples, refusal, render, sfumato
from scan_files import (
    PLAIN,
    RAS,
    TURNED,
    assert_described,
    compress_dicom,
    info,
    matrix,
    noise,
    overwrite_bytes,
    replace_bytes,
    vtk_image,
    write_dicom,
    write_imagej,
    write_mrc,
    write_nifti,
    write_nrrd,
    write_with_vtk,
)
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOImage import vtkMetaImageReader, vtkMRCReader, vtkNrrdReader
from vtkmodules.vtkIOLegacy import vtkStructuredPointsReader
from vtkmodules.vtkIOXML import vtkXMLImageDataReader

SCANS = SAMPLES.parent / "scan"
VALUES = noise("uint16", 0, 4000, (20, 16, 12))


def through_vtk(**settings):
    return lambda path, values, world: write_with_vtk(path, vtk_image(values, world), **settings)


WRITERS = {
    "a.nii": write_nifti,
    "a.nii.gz": write_nifti,
    "a.nrrd": write_nrrd,
    "a.mha": through_vtk(),
    "a.tif": write_imagej,
    "a.mrc": write_mrc,
    "a.vtk": through_vtk(FileType=2),
    "a.vti": through_vtk(),
    "a.npy": lambda path, values, _: np.save(path, values),
}


def write(name, values=VALUES, world=PLAIN):
    WRITERS[name](name, values, world)
    return Path(name)


def phantom(world, shape, places=None):
    """A ball with a small, dense one on the patient's left and above it, and another behind."""
    i, j, k = np.meshgrid(*map(np.arange, shape[:2]), places or np.arange(shape[2]), indexing="ij")
    points = np.stack([i, j, k, np.ones_like(i)], -1) @ world[:3].T
    balls = [((20, 20, 18), 9, 1000), ((31, 18, 27), 4, 3000), ((14, 31, 12), 4, 1000)]
    parts = [value * np.clip((r - np.linalg.norm(points - at, axis=-1)) / 6 + 0.5, 0, 1) for at, r, value in balls]
    return np.max(parts, 0).round().astype("uint16")


def from_the_front(path):
    points = [[0, 0, 1, 0, 0], [1000, 0, 1, 0, 0.1], [3000, 1, 0, 0, 0.5]]
    scene = {
        "image": {"width": 40, "height": 40, "samples": 1},
        "camera": {"position": [20, -100, 20], "look_at": [20, 20, 20], "up": [0, 0, 1], "ortho_height": 40},
        "volumes": [{"file": str(path), "shading": "none", "transfer": {"points": points, "unit_distance": 1}}],
    }
    Path("front.json").write_text(json.dumps(scene))
    return render("front.json")


def test_one_phantom_in_every_format_and_orientation():
    cube = phantom(PLAIN, (41, 41, 41))
    expected = from_the_front(write("a.nii", cube))
    # Seen from the front, the patient's left is on the picture's right.
    assert np.unravel_index(expected[..., 0].argmax(), (40, 40)) == pytest.approx((12.5, 30.5), abs=1)

    cube.ravel("F").tofile("a_41x41x41_uint16.raw")
    for path in [*(write(name, cube) for name in WRITERS), write_dicom("plain", cube), "a_41x41x41_uint16.raw"]:
        assert decibels(from_the_front(path), expected) > 60, path

    def centred(turn):
        return matrix(origin=(20, 20, 20)) @ matrix((1, 0.8, 1.25), turn=turn) @ matrix(origin=(-25, -30, -20))

    tilt = np.array([[1, 0, 0], [0, 0.96, 0], [0, -0.28, 1]])
    turns = [np.diag([-1, 1, 1]), np.diag([-1, -1, 1]), -np.eye(3)[[1, 2, 0]], TURNED[:3, :3] / [0.5, 0.75, 1.25], tilt]
    for n, world in enumerate(map(centred, turns)):
        values = phantom(world, (51, 61, 41))
        paths = [write(name, values, world) for name in ("a.nii", "a.nrrd", "a.vti")]
        for path in [*paths, write_dicom(f"turned{n}", values, world)]:
            assert decibels(from_the_front(path), expected) > 38, (path, n)

    places = [*range(0, 20), *np.arange(19.4, 41, 1.4)]
    uneven = write_dicom("uneven", phantom(centred(tilt), (51, 61, 0), places), centred(tilt), places)
    assert decibels(from_the_front(uneven), expected) > 38


@pytest.mark.parametrize("name", WRITERS)
def test_odd_names_and_none(name):
    Path("nuée #2").mkdir()
    for copy in (f"nuée #2/{name.title()}", "nameless")[: 1 if name.endswith(".gz") else 2]:
        assert_described(shutil.copy(write(name), copy), VALUES)


@pytest.mark.parametrize("name", WRITERS)
def test_files_that_are_not_whole(name):
    whole = write(name).read_bytes()
    cases = [
        (b"", "empty"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 9\n", "Git LFS"),
        (b"<html>Not found</html>" * 99, "that its name says"),
        (whole[: len(whole) // 2], "truncated"),
        (whole[: len(whole) * 3 // 4], "truncated"),
        *((whole[:size], name) for size in (3, 20, 100, 200)),
    ]
    for content, words in cases:
        Path(name).write_bytes(content)
        line = refusal("info", name)
        assert name in line and words in line


def test_a_flipped_bit_in_compressed_data():
    path = write("a.nii.gz")
    overwrite_bytes(path, 3000, bytes([path.read_bytes()[3000] ^ 1]))
    assert "damaged" in refusal("info", path)


def with_memory(limit_bytes):
    def restrict():
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})  # Each thread's stack would count.
        resource.setrlimit(resource.RLIMIT_DATA, (limit_bytes, limit_bytes))

    return restrict


def lie(name, side):
    path = write(name)
    if name.startswith("a.nii"):
        whole = write("a.nii").read_bytes()
        content = whole[:42] + struct.pack("<3h", side, side, side) + whole[48:]
        path.write_bytes(gzip.compress(content) if name.endswith(".gz") else content)
    elif name == "a.mrc":
        overwrite_bytes(path, 0, struct.pack("<3i", side, side, side))
    elif name == "a.tif":
        replace_bytes(
            path, b"images=12\nslices=12\nhyperstack=true", f"images={side}\nslices={side}".encode().ljust(35)
        )
    elif name == "a.vti":
        replace_bytes(path, b' Extent="0 19 0 15 0 11', f' Extent="{f" 1 {side}" * 3}'.encode())
    elif name == "a.npy":
        replace_bytes(path, b"(20, 16, 12), }" + b" " * 9, f"({side}, {side}, {side})}}".encode().ljust(24))
    else:
        replace_bytes(path, b"20 16 12", f"{side} {side} {side}".encode())
    return path


@pytest.mark.parametrize("name", WRITERS)
def test_a_header_that_lies_is_refused_before_allocating(name):
    for side in (1500, 32000):
        line = refusal("info", lie(name, side), preexec_fn=with_memory(1 << 27))
        assert name in line and "memory" not in line


def test_voxels_with_no_volume():
    assert "no volume" in refusal("info", write("a.nrrd", world=matrix((1, 0, 1))))


@pytest.mark.parametrize("name", ["a.nii.gz", "a.tif", "a.vti", "a.npy", "dicom"])
def test_loading_makes_no_second_copy(name):
    values = np.zeros((512, 512, 128), "uint16")
    path = write_dicom(name, values) if name == "dicom" else write(name, values)
    sfumato("info", path, preexec_fn=with_memory(int(1.5 * values.nbytes)))
    assert "of memory" in sfumato("info", path, status=2, preexec_fn=with_memory(values.nbytes)).stderr


@needs_samples
@pytest.mark.parametrize("name", ["CT_AVM.nii.gz", "bonsai.nii.gz", "engine.nii.gz"])
def test_real_files_agree_with_nibabel(name):
    image = nibabel.load(SCANS / name)
    assert_described(SCANS / name, image.get_fdata(dtype="float32"), RAS @ image.affine)


@needs_samples
@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("ironProt.vtk", vtkStructuredPointsReader),
        ("vase.vti", vtkXMLImageDataReader),
        ("HeadMRVolume.mhd", vtkMetaImageReader),
        ("chest_small.nrrd", vtkNrrdReader),
        ("EMD-3197.map", vtkMRCReader),
    ],
)
def test_real_files_agree_with_vtk(name, kind):
    reader = kind()
    reader.SetFileName(str(SCANS / name))
    reader.Update()
    image = reader.GetOutput()
    values = vtk_to_numpy(image.GetPointData().GetScalars()).reshape(image.GetDimensions(), order="F")
    first = matrix(origin=image.GetExtent()[::2])
    assert_described(SCANS / name, values, matrix(image.GetSpacing(), image.GetOrigin()) @ first)


@needs_samples
@pytest.mark.parametrize("name", ["dicom_chest", "dicom_tilted"])
def test_real_series_agree_with_pydicom(name):
    paths = sorted((SCANS / name).iterdir())
    headers = [pydicom.dcmread(path, stop_before_pixels=True) for path in paths]
    first, *_, last = sorted(headers, key=lambda header: header.ImagePositionPatient[2])
    found = info(SCANS / name)
    world, size = np.array(found["world_from_voxel"]), found["size"]
    assert size[:2] == [first.Columns, first.Rows]
    assert size[2] == len(paths) or "resampled" in found["warnings"][-1]
    np.testing.assert_allclose(world[:3, 3], first.ImagePositionPatient, atol=1e-4)
    np.testing.assert_allclose(world[:3] @ [0, 0, size[2] - 1, 1], last.ImagePositionPatient, atol=1e-4)
    directions = np.reshape(first.ImageOrientationPatient, (2, 3)).T
    np.testing.assert_allclose(world[:3, :2], directions * first.PixelSpacing[::-1], atol=1e-5)

    Path("few").mkdir()
    for path in paths[len(paths) // 3 :][:3]:
        shutil.copyfile(path, f"few/{path.name}")
    found = info("few")
    stored = np.array([pydicom.dcmread(path).pixel_array for path in Path(compress_dicom("few", "--raw")).iterdir()])
    assert (found["min"], found["max"]) == (
        stored.min() + first.RescaleIntercept,
        stored.max() + first.RescaleIntercept,
    )
