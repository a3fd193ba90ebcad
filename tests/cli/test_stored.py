"""What an earlier release wrote opens whole. A folder of `stored` is a format version, and is never edited."""

import json
from pathlib import Path

import nibabel
import numpy as np
import pytest
from command import render, sfumato

STORED = Path(__file__).parent / "stored"
TINY = ("--size", "32x24", "--quality", "draft")


def keys_of(value, path=""):
    items = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else None
    return {path: value} if items is None else {k: v for i, x in items for k, v in keys_of(x, f"{path}.{i}").items()}


@pytest.mark.parametrize("scene", sorted(STORED.glob("*/*.json")), ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_stored_scene_renders_and_keeps_every_value(scene):
    assert render(scene, *TINY, "--save-scene", "again.json")[..., :3].std() > 0.003
    again = keys_of(json.loads(Path("again.json").read_text()))
    for key, value in keys_of(json.loads(scene.read_text())).items():
        if not key.endswith(".file") and not key.startswith((".look", ".version")):
            assert again[key] == value, key


def test_a_stored_exploration_gives_its_stored_mask():
    sfumato("explore", "--resume", STORED / "1/exploration.json", "-o", "mask.nii.gz")
    now, then = (nibabel.load(path).get_fdata() for path in ("mask.nii.gz", STORED / "1/mask.nii.gz"))
    assert np.sum(now != then) <= 0.02 * then.sum()


@pytest.mark.parametrize("name", ["mask.nii.gz", "fluence.nrrd"])
def test_a_stored_field_lies_over_its_scan(name):
    field, scan = (json.loads(sfumato("info", STORED / "1" / n, "--json").stdout) for n in (name, "tube.nii.gz"))
    assert field["max"] > 0
    assert (field["size"], field["world_from_voxel"]) == (scan["size"], scan["world_from_voxel"])
