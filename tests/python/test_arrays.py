from pathlib import Path

import command
import nibabel
import numpy as np
import pytest
from command import decibels, puff, puff_scene, write_volume
from numpy.testing import assert_allclose, assert_array_equal

import sfumato

VOXELS = np.round(100 * puff()[1:, 2:-1, :-4])  # Whole numbers that every type holds, and three different sides.
MEDIUM = {"scattering": 0.02, "transform": {"translate": [-1.5, -1.5, -1.5]}}
SCAN = {"transfer": {"points": [[20, 1, 0, 0, 0], [100, 1, 1, 0, 0.9]]}, "transform": MEDIUM["transform"]}
CORNERS = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0.5], [-1, 1, 0]])


def volume(**entry):
    return np.asarray(sfumato.render(puff_scene(volumes=[entry]), quality="preview"))


def mesh(**entry):
    return np.asarray(sfumato.render(puff_scene(volumes=[], meshes=[entry], ambient=0.2)))


def member_of_packed_record(array):
    records = np.zeros(array.shape, [("flag", "u1"), ("value", "f4")])
    records["value"] = array
    return records["value"]


def read_only(array):
    return np.frombuffer(array.tobytes()).reshape(array.shape)


TYPES = ["u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f2", "f4", ">i2", ">f8", "longdouble"]
FORMS = {
    **{name: lambda a, name=name: a.astype(name) for name in TYPES},
    "fortran": np.asfortranarray,
    "transposed": lambda a: a.transpose(1, 2, 0).copy().transpose(2, 0, 1),
    "reversed": lambda a: a[::-1, :, ::-1].copy()[::-1, :, ::-1],
    "strided": lambda a: a.repeat(2, axis=1)[:, ::2],
    "packed": member_of_packed_record,
    "read-only": read_only,
    "masked": lambda a: np.ma.array(np.where(a == 0, 1e6, a), mask=a == 0),
    "lists": np.ndarray.tolist,
}


@pytest.mark.parametrize("form", FORMS)
def test_any_array_is_the_medium_that_openvdb_makes_of_it(form):
    write_volume("same.vdb", VOXELS, first=(0, 0, 0))
    expected = volume(file="same.vdb", **MEDIUM)
    assert expected[..., 3].max() > 0.9
    assert_array_equal(volume(array=FORMS[form](VOXELS), voxel_size=0.125, **MEDIUM), expected)


@pytest.mark.parametrize("form", FORMS)
def test_any_array_is_the_scan_that_nibabel_makes_of_it(form):
    nibabel.save(nibabel.Nifti1Image(VOXELS.astype(np.float32), np.diag([-0.125, -0.1, 0.15, 1])), "same.nii")
    picture = volume(array=FORMS[form](VOXELS), voxel_size=(0.125, 0.1, 0.15), **SCAN)
    assert picture[..., 3].max() > 0.9
    assert decibels(picture, volume(file="same.nii", **SCAN)) > 45


def test_a_broadcast_block_absorbs_as_beer_says():
    block = {"array": np.broadcast_to(True, (9, 9, 20)), "voxel_size": 0.25, "absorption": 0.3}
    camera = {"position": [1, 1, 20], "look_at": [1, 1, 0], "ortho_height": 1}
    alpha = sfumato.render(puff_scene(volumes=[block], camera=camera)).channels["A"]
    assert_allclose(alpha, 1 - np.exp(-0.3 * 20 * 0.25), rtol=0.01)


def test_a_matrix_places_the_voxels():
    swap = np.array([[0, 0.125, 0, -1.5], [0.125, 0, 0, -1.5], [0, 0, 0.125, -1.5], [0, 0, 0, 1]])
    swapped = volume(array=VOXELS.swapaxes(0, 1), world_from_voxel=swap, scattering=0.02)
    assert decibels(swapped, volume(array=VOXELS, voxel_size=0.125, **MEDIUM)) > 40


def test_negative_and_non_finite_densities_count_as_nothing():
    spoilt = np.where(VOXELS == 0, np.resize([np.nan, -3, np.inf, -np.inf, 1e300], VOXELS.shape), VOXELS)
    assert_array_equal(
        volume(array=spoilt, voxel_size=0.125, **MEDIUM), volume(array=VOXELS, voxel_size=0.125, **MEDIUM)
    )


def test_a_named_grid_glows():
    grids = {"density": VOXELS, "flame": np.ones((9, 9, 20))}
    entry = {"array": grids, "voxel_size": 0.25, "absorption": 0, "emission": {"grid": "flame", "color": 0.1}}
    camera = {"position": [1, 1, 20], "look_at": [1, 1, 0], "ortho_height": 1}
    assert_allclose(
        sfumato.render(puff_scene(volumes=[entry], camera=camera)).channels["G"], 0.1 * 20 * 0.25, rtol=0.01
    )


def test_a_bare_array_gets_the_look_of_a_bare_file():
    write_volume("same.vdb", VOXELS, first=(0, 0, 0), voxel_size=1)
    assert_array_equal(sfumato.render(VOXELS, size=(40, 30)), sfumato.render("same.vdb", size=(40, 30)))


def test_a_scene_holds_a_copy():
    density = VOXELS.copy()
    scene = sfumato.Scene(puff_scene(volumes=[]))
    scene["volumes.0"] = {"array": density, "voxel_size": 0.125, **MEDIUM}
    density[:] = 0
    assert_array_equal(sfumato.render(scene, quality="preview"), volume(array=VOXELS, voxel_size=0.125, **MEDIUM))
    with pytest.raises(ValueError, match=r"volumes\.0: a scene with arrays cannot be saved"):
        scene.save("arrays.json")


def test_arrays_are_the_mesh_of_a_file():
    Path("same.obj").write_text("".join(f"v {x} {y} {z}\n" for x, y, z in CORNERS) + "f 1 2 3\nf 1 3 4\n")
    expected = mesh(file="same.obj", color=0.7)
    assert expected[..., 3].max() == 1
    assert_array_equal(mesh(vertices=CORNERS, faces=[[0, 1, 2], [0, 2, 3], [1, 1, 2]]), expected)
    assert_array_equal(mesh(vertices=np.asfortranarray(CORNERS), faces=np.uint8([[0, 1, 2, 3]])), expected)


@pytest.mark.parametrize("color", [np.array([1, 0.2159, 0]), np.uint8([255, 128, 0, 255])])
def test_vertex_colours_are_linear_unless_they_are_bytes(color):
    picture = mesh(vertices=CORNERS, faces=[[0, 1, 2, 3]], colors=np.tile(color, (4, 1)), style="flat")
    assert_allclose(picture[24, 32], [1, 0.2159, 0, 1], atol=1e-3)


def test_an_array_serves_for_a_surface_or_a_label_map():
    nibabel.save(nibabel.Nifti1Image(VOXELS, np.diag([-0.125, -0.125, 0.125, 1])), "same.nii")
    surface = {"level": 50, "transform": MEDIUM["transform"]}
    assert_array_equal(mesh(array=VOXELS, voxel_size=0.125, **surface), mesh(file="same.nii", **surface))
    halves = 1 + (np.indices(VOXELS.shape, np.uint8)[0] > 12).astype(np.uint8)
    nibabel.save(nibabel.Nifti1Image(halves, np.diag([-0.125, -0.125, 0.125, 1])), "labels.nii")
    scan = {"array": VOXELS, "voxel_size": 0.125, **SCAN}
    labelled = volume(labels={"array": halves}, **scan)
    assert_array_equal(labelled, volume(labels="labels.nii", **scan))
    assert decibels(labelled, volume(**scan)) < 25


def test_explore_gives_the_commands_mask_and_fluence():
    i, j, k = np.ogrid[:30, :40, :50]
    tube, other = (np.hypot(i - 15, j - middle) + 0 * k < 5 for middle in (10, 28))
    scan = (200 * (tube | other) + np.random.default_rng(0).normal(0, 8, tube.shape)).astype(np.int16)
    found = sfumato.explore(scan, voxel_size=(1, 1, 2), seed=(15, 10, 50))
    assert 2 * (found.mask & tube).sum() / (found.mask.sum() + tube.sum()) > 0.85 and not found.mask[other].any()
    assert found.millilitres == pytest.approx(found.mask.sum() * 0.002)
    assert_array_equal(found.world_from_voxel, np.diag([1, 1, 2, 1]))

    nibabel.save(nibabel.Nifti1Image(scan, np.diag([-1, -1, 2, 1])), "scan.nii")
    command.sfumato("explore", "scan.nii", "--seed-voxel", "15,10,25", "-o", "mask.nii", "--fluence", "light.nii")
    assert_array_equal(found.mask, nibabel.load("mask.nii").get_fdata())
    assert_allclose(found.fluence, nibabel.load("light.nii").get_fdata(), atol=1e-4 * found.fluence.max())

    both = sfumato.explore("scan.nii", seed_voxel=[(15, 10, 25), (15, 28, 25)], range=(100, 300), threshold=0.05)
    assert both.mask[other].any() and both.threshold == 0.05
    both.save_mask("both.nii.gz")
    assert_array_equal(both.mask, nibabel.load("both.nii.gz").get_fdata())
    with pytest.raises(ValueError, match="is an input"):
        both.save_mask("scan.nii")
