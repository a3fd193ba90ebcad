"""Transfer functions, text headers and text meshes, as editors and other locales save them."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from command import refusal, render, write_scene
from sample_files import VALUES
from scan_files import SPACED, TURNED, assert_described, info, write_nrrd

TINY = ("--size", "24x18", "--quality", "draft")
SAVINGS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "big-endian UTF-16": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "spaces at the ends of lines": lambda text: text.replace("\n", " \t\n").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "blank lines at the end": lambda text: (text + "\n\n").encode(),
    "no zero before the point": lambda text: re.sub(r"\b0(\.\d+)", r"\1", text).encode(),
    "signs and exponents": lambda text: re.sub(r"(?<=\s)(\d+\.\d\d+)", r"+\1E+00", text).encode(),
}
NUMBERS = re.compile(r"(?<=\d)\.(?=\d)(?!\d*\n(?:vtk|element))")
MHD = """ObjectType = Image
NDims = 3
Offset = -3.0 4 20
ElementSpacing = 0.5 0.75 1.25
DimSize = 6 5 4
ElementType = MET_USHORT
ElementDataFile = données.raw
"""


def savings_of(text, name, **more):
    for way, save in {**SAVINGS, **more}.items():
        Path(name).write_bytes(save(text))
        yield way


def with_decimal_commas(text):
    return NUMBERS.sub(",", text).encode()


@pytest.mark.parametrize("name", ["slicer.vp", "slicer.xml", "slicer.json", "paraview.json"])
def test_transfer_functions(samples, name):
    text = (samples / f"transfer-{name}").read_text()
    Path(name).write_text(text)
    words = (samples / "scan-zipped.nrrd", *TINY, "--set", f"volumes.0.transfer={name}")
    expected = render(*words)
    assert not np.array_equal(expected, render(*words[:-2]))
    commented = {"comments": lambda text: ("// Mine\n" + text.replace("\n  }", ",\n  }")).encode()}
    for way in savings_of(text, name, **(commented if name.endswith("json") else {"commas": with_decimal_commas})):
        assert np.array_equal(render(*words), expected), way


@pytest.mark.parametrize(
    "name", ["scan-text.nrrd", "scan-text.vtk", "scan-text.vti", "mesh-plain.obj", "mesh-text.ply", "mesh-text.stl"]
)
def test_files_that_are_all_text(samples, name):
    expected = info(shutil.copy(samples / name, name))
    more = {} if name.endswith("vti") else {"commas": with_decimal_commas}
    if name.endswith(("nrrd", "vtk", "ply")):
        more["capitals"] = lambda text: text.upper().encode()
    for way in savings_of(Path(name).read_text(), name, **more):
        assert info(name) == expected, way


def test_detached_headers():
    VALUES.ravel("F").tofile("données.raw")
    for _ in savings_of(
        MHD,
        "a.mhd",
        commas=with_decimal_commas,
        pasted=lambda text: text.replace(" ", "\u00a0").encode(),
        small=lambda text: text.lower().encode(),
    ):
        assert_described("a.mhd", VALUES, SPACED)
    write_nrrd("a.nhdr", VALUES, TURNED, {"encoding": "raw", "data file": "données.raw"}, b"")
    for _ in savings_of(Path("a.nhdr").read_text(), "a.nhdr", spaced=lambda text: text.replace("\n", "\n\n").encode()):
        assert_described("a.nhdr", VALUES, TURNED)


def test_a_mark_before_a_header_with_binary_data_after_it(samples):
    for name in ("scan-zipped.nrrd", "scan-zipped.mha", "scan-binary.vtk", "scan-lz4.vti"):
        expected = info(shutil.copy(samples / name, name))
        Path(name).write_bytes(b"\xef\xbb\xbf" + Path(name).read_bytes())
        assert info(name) == expected


def test_decimal_commas_within_a_vector_are_refused():
    write_nrrd("a.nrrd", VALUES, fields={"space directions": "(0,5,0,0) (0,0,75,0) (0,0,1,25)"})
    assert "space directions" in refusal("info", "a.nrrd")


def test_a_material_file(samples):
    Path("a.obj").write_text("mtllib a.mtl\nusemtl rosé\n" + (samples / "mesh-plain.obj").read_text())
    write_scene(volumes=[], meshes=[{"file": "a.obj"}])
    for way in savings_of("newmtl rosé\nKd 0.75 0.25 0.0\n", "a.mtl"):
        red, green, blue = render("scene.json", *TINY)[..., :3].sum((0, 1))
        assert (green / red, blue) == pytest.approx((0.25 * 8 / (0.75 * 9), 0), abs=0.01), way


def test_values_as_they_are_typed():
    typed = [
        "volumes.0.scattering=.5",
        "lights.0.direction=[+1, -1., 0]",
        "image.depth_layer=True",
        "shadows.encoding=Cosine",
    ]
    strict = [
        "volumes.0.scattering=0.5",
        "lights.0.direction=[1,-1,0]",
        "image.depth_layer=true",
        "shadows.encoding=cosine",
    ]
    assert np.array_equal(*(render("scene.json", *(f"--set={change}" for change in way)) for way in (typed, strict)))
