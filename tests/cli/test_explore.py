"""`sfumato explore`, with its files read by other libraries."""

import json
from pathlib import Path

import nibabel
import numpy as np
import pytest
from command import SAMPLES, SMALL, pixels, refusal, render, sfumato
from scipy import ndimage

SCANS = SAMPLES.parent / "scan"
needs_scans = pytest.mark.skipif(not SCANS.exists(), reason="no real scans beside the checkout")

# Mirrored and turned, with unequal spacing.
RAS_FROM_VOXEL = np.array([[0, 0.9, 0, -20], [0.8, 0, 0, 5], [0, 0, 1.25, -30], [0, 0, 0, 1]])
SEED = ("--seed-voxel", "10,12,12")


def lps(voxel):
    return ",".join(str(x) for x in (RAS_FROM_VOXEL @ [*voxel, 1])[:3] * [-1, -1, 1])


@pytest.fixture(autouse=True)
def tube():
    """tubes.nii holds two that do not touch. This is the first."""
    i, j, k = np.mgrid[:60, :40, :24]
    first, second = (np.hypot(0.9 * (j - centre), 1.25 * (k - 12)) < 4.5 for centre in (12, 28))
    values = 400 * (first | second) + np.random.default_rng(1).normal(0, 30, first.shape)
    nibabel.save(nibabel.Nifti1Image(values.astype(np.int16), RAS_FROM_VOXEL), "tubes.nii")
    return first


def explore(*words):
    sfumato("explore", *words, "-o", "mask.nii.gz")
    return np.asarray(nibabel.load("mask.nii.gz").dataobj) > 0


def dice(a, b):
    return 2 * (a & b).sum() / (a.sum() + b.sum())


def test_the_outputs_lie_over_the_scan(tube):
    mask = explore("tubes.nii", "--seed", lps((10, 12, 12)), "--fluence", "light.nii", "--stats", "stats.json")
    assert dice(mask, tube) > 0.95
    for name in ("mask.nii.gz", "light.nii"):
        assert np.allclose(nibabel.load(name).affine, RAS_FROM_VOXEL, atol=1e-5)
    light = nibabel.load("light.nii").get_fdata()
    assert np.unravel_index(light.argmax(), light.shape) == (10, 12, 12) and light.min() >= 0
    stats = json.loads(Path("stats.json").read_text())
    assert stats["millilitres"] == pytest.approx(mask.sum() * 0.9 / 1000, rel=1e-5)
    assert stats["iterations"] > 0 and stats["seconds"]["solve"] > 0


def test_the_mesh_is_closed_and_holds_the_mask():
    mask = explore("tubes.nii", *SEED, "--mesh", "tube.stl")
    record = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
    corners = np.fromfile("tube.stl", record, offset=84)["corners"].astype(float)
    assert np.linalg.det(corners).sum() / 6 == pytest.approx(mask.sum() * 0.9, rel=0.04)
    centre = [float(x) for x in lps(np.argwhere(mask).mean(0)).split(",")]
    assert np.allclose(corners.mean((0, 1)), centre, atol=0.5)
    vertices = np.unique(corners.reshape(-1, 3), axis=0)
    assert len(vertices) - len(corners) / 2 == 2
    for name in ("tube.ply", "tube.obj"):
        sfumato("explore", "tubes.nii", *SEED, "--mesh", name)
        assert json.loads(sfumato("info", name, "--json").stdout)["triangles"] == len(corners)


def test_seeds_add_and_a_block_cuts(tube):
    assert explore("tubes.nii", *SEED, "--seed-voxel", "50,28,12").sum() > 1.9 * tube.sum()
    cut = explore("tubes.nii", *SEED, "--block", lps((30, 13, 12)))
    assert dice(cut[:26], tube[:26]) > 0.95 and not cut[36:].any()


def test_a_range_holds_the_mask(tube):
    assert dice(explore("tubes.nii", *SEED, "--range", "200,900"), tube) > 0.95
    outside = explore("tubes.nii", "--seed-voxel", "10,2,2", "--range", "-200,200")
    assert outside.mean() > 0.7 and (outside & tube).sum() < 0.01 * tube.sum()


def test_what_is_saved_resumes_and_renders_the_same():
    first = explore(
        "tubes.nii", *SEED, "--set", "threshold=0.05", "--save", "work/a.json", "--picture", "a.exr", *SMALL
    )
    assert json.loads(Path("work/a.json").read_text())["version"] == 1
    assert np.array_equal(render("work/a.json", *SMALL), pixels("a.exr"))
    assert np.array_equal(explore("--resume", "work/a.json", "--threads", "1"), first)
    Path("tubes.nii").rename("moved.nii")
    more = explore("moved.nii", "--resume", "work/a.json", "--seed-voxel", "50,28,12", "--save", "work/a.json")
    assert more.sum() > 1.3 * first.sum()
    assert np.array_equal(explore("--resume", "work/a.json"), more)


def test_steps_stop_the_light_early():
    options = ("tubes.nii", *SEED, "--set", "method=perona_malik", "--set", "threshold=1e-3")
    assert 0 < explore(*options, "--set", "steps=20").sum() < explore(*options).sum() / 2


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("tubes.nii", "--seed"),
        ("--seed 1,2,3", "SCAN"),
        ("tubes.nii --seed 1,2", "X,Y,Z"),
        ("tubes.nii --seed 1,2,nan", "X,Y,Z"),
        ("tubes.nii --seed 500,0,0", "mm (LPS), or voxels 0,0,0 to 59,39,23"),
        ("tubes.nii --seed -9.2,13,-15", "RAS"),
        ("tubes.nii --seed-voxel 60,0,0", "z -30 to -1.25 mm"),
        ("tubes.nii --seed-voxel 1,1,1 --block-voxel -1,0,0", "block"),
        ("tubes.nii --seed-voxel 1,1,1 --range 5,1", "backward"),
        ("tubes.nii --seed-voxel 1,1,1 --range 5000,6000", "no light"),
        ("tubes.nii --seed-voxel 1,1,1 --set treshold=1", "threshold"),
        ("tubes.nii --seed-voxel 1,1,1 --set mapping=transfer", "volumes.0.transfer"),
        ("tubes.nii --seed-voxel 1,1,1 -o mask.png", ".nrrd"),
        ("tubes.nii --seed-voxel 1,1,1 --mesh mask.nii", ".stl"),
        ("tubes.nii --seed-voxel 1,1,1 -o tubes.nii", "input"),
        ("puff.vdb --seed 0,0,0", "no scan"),
    ],
)
def test_bad_input(words, named):
    assert named in refusal("explore", *words.split())


def patient_points(mask):
    return nibabel.affines.apply_affine(nibabel.load("mask.nii.gz").affine, np.argwhere(mask)) * [-1, -1, 1]


@needs_scans
@pytest.mark.parametrize("seed", ["-7.5,-15.9,198.2", "10.8,-65.8,239.5"])
def test_the_airway_of_a_chest(seed):
    mask = explore(SCANS / "dicom_chest", "--seed", seed)
    points = patient_points(mask)
    millilitres_each = np.prod(nibabel.load("mask.nii.gz").header.get_zooms()) / 1000
    assert 40 < len(points) * millilitres_each < 90
    assert points[:, 2].max() > 270
    lower_lobes = points[points[:, 2] < 128]
    assert lower_lobes[:, 0].min() < -30 and lower_lobes[:, 0].max() > 50
    # Beside the heart lie litres of lung, and only a few millilitres of bronchi.
    assert (np.abs(points[:, 0] - 5) > 45).sum() * millilitres_each < 10


@needs_scans
def test_a_branch_of_a_vessel_tree():
    values = nibabel.load(SCANS / "CT_AVM.nii.gz").get_fdata()
    mask = explore(SCANS / "CT_AVM.nii.gz", "--seed-voxel", "112,119,141")
    assert values[mask].mean() > 250
    assert 0.1 < mask.sum() / (values > 150).sum() < 0.5
    assert np.ptp(patient_points(mask), axis=0).max() > 100
    assert np.bincount(ndimage.label(mask)[0][mask]).max() > 0.98 * mask.sum()
