"""Transfer functions, fitted looks and saved scenes of scans, through the real command."""

import json
import re
from pathlib import Path

import nibabel
import numpy as np
import pytest
from command import SAMPLES, SMALL, needs_samples, render, sfumato, srgb

PHANTOM = ("demo:phantom", "--set", "volumes.0.procedural.voxels=100000")


def write_nifti(path, values):
    nibabel.save(nibabel.Nifti1Image(values, np.diag([-1.0, -1.0, 1.0, 1.0])), path)


def sets(*keys):
    return [word for key in keys for word in ("--set", key)]


@pytest.mark.parametrize("space", ["RGB", "HSV", "Lab", "Diverging", "Step"])
def test_a_paraview_preset_is_the_function_that_vtk_makes_of_it(space):
    model = pytest.importorskip("vtkmodules.vtkCommonDataModel")
    rendering = pytest.importorskip("vtkmodules.vtkRenderingCore")
    colors = [[0, 0.23, 0.3, 0.75], [120, 0.7, 0.02, 0.15], [200, 0.9, 0.9, 0.2]]
    opacities = [[0, 0.1, 0.25, 0], [80, 0.7, 0.6, 0.5], [200, 0.2, 0.5, 0]]
    preset = {"ColorSpace": space, "RGBPoints": np.ravel(colors).tolist(), "Points": np.ravel(opacities).tolist()}
    Path("map.json").write_text(json.dumps([preset]))
    color, opacity = rendering.vtkColorTransferFunction(), model.vtkPiecewiseFunction()
    getattr(color, f"SetColorSpaceTo{space}")()
    color.HSVWrapOff()
    for point in colors:
        color.AddRGBPoint(*point)
    for point in opacities:
        opacity.AddPoint(*point)

    # A slab one unit thick, whose value is its X, with a pixel for every four units.
    write_nifti("ramp.nii", np.broadcast_to(np.arange(201, dtype=np.float32)[:, None, None], (201, 9, 2)))
    scene = {
        "image": {"width": 50, "height": 1, "samples": 1},
        "camera": {"position": [100, 4, 50], "look_at": [100, 4, 0], "ortho_height": 4},
        "volumes": [{"file": "ramp.nii", "transfer": "map.json", "shading": "none"}],
    }
    Path("scene.json").write_text(json.dumps(scene))
    row = render("scene.json", "--quality", "reference")[0]
    values = np.arange(2, 200, 4)
    assert row[:, 3] == pytest.approx([opacity.GetValue(x) for x in values], rel=0.015)
    assert srgb(row[:, :3] / row[:, 3:]) == pytest.approx(np.array([color.GetColor(x) for x in values]), abs=0.008)


@pytest.mark.parametrize(
    "keys",
    [
        [],
        ["volumes.0.transfer=mr", "camera.view=left"],
        ["volumes.0.mode=maximum"],
        ["volumes.0.mode=average"],
        ["volumes.0.mode=slices"],
        ["volumes.0.mode=isosurface"],
        ["volumes.0.labels=labels.nii"],
        ["volumes.0.file=labels.nii"],
    ],
)
def test_a_saved_scene_has_nothing_left_to_fit_and_renders_the_same(keys):
    x, y, z = np.ogrid[-16:16, -16:16, -16:16]
    radius = np.sqrt((x - 3) ** 2 + y**2 + 1.5 * z**2)
    write_nifti("scan.nii", np.clip(900 - 70 * radius, 0, None).astype(np.float32))
    write_nifti("labels.nii", ((radius < 7) * (1 + (z > 0))).astype(np.uint8))
    first = render("scan.nii", *sets(*keys), *SMALL, "--save-scene", "saved/first.json")
    again = render("saved/first.json", *SMALL, "--save-scene", "saved/again.json")
    assert np.array_equal(first, again)
    assert Path("saved/first.json").read_text() == Path("saved/again.json").read_text()
    assert 0.05 < np.mean(np.abs(first - first[0, 0]).max(-1) > 0.01) < 0.9
    entry = json.loads(Path("saved/first.json").read_text())["volumes"][0]
    assert "mode" in entry or len(entry["transfer"]["points"]) > 1


def test_an_axial_slice_is_shown_as_radiologists_read_it():
    values = np.zeros((20, 20, 5), np.int16)
    values[12:18, 2:8] = 100  # On the patient's left, at the front.
    write_nifti("scan.nii", values)
    keys = sets("volumes.0.mode=slices", 'volumes.0.slices=[{"axis": "axial"}]', "volumes.0.window=400")
    picture = render("scan.nii", *keys, *sets("volumes.0.level=100"), "--size", "40x40", output="out.png")
    assert picture[10, 30, 0] == pytest.approx(0.5, abs=0.01)
    assert picture[[10, 30, 30], [10, 10, 30], 0] == pytest.approx(0.25, abs=0.01)


@needs_samples
def test_every_real_transfer_function_loads():
    folder = SAMPLES.parent / "transfer"
    names = [str(path) for path in folder.iterdir() if path.suffix != ".xml"]
    for path in folder.glob("*.xml"):
        names += [f"{path}#{name}" for name in re.findall(r' name="([^"]+)"', path.read_text())]
    assert len(names) > 3
    for name in names:
        sfumato(
            "render",
            *PHANTOM,
            *sets(f"volumes.0.transfer={name}"),
            "--size",
            "16x16",
            "--quality",
            "draft",
            "-o",
            "a.png",
        )
