"""What a VDB file may hold. OpenVDB itself writes these files, or else checks the ones that are written by hand."""

import json
import struct
from pathlib import Path

import numpy as np
import pyopenvdb as vdb
import pytest
import vdb_writer
from command import SAMPLES, needs_samples, pixels, puff, refusal, sfumato, write_scene
from pytest import approx
from vdb_writer import ACTIVE_ONLY, NONE, ZIP

SIZE = 96
SIGMA = 0.02
STEPS = np.vstack([np.zeros(3), 1e-3 * np.eye(3)])
# Exact as halves, and with a layer of empty leaves.
VALUES = np.pad(np.round(puff() * 64) / 64, (0, 15))


def fog(values=VALUES, name="density", transform=None, first=(0, 0, 0), background=0.0):
    grid = vdb.FloatGrid(background)
    grid.name = name
    grid.copyFromArray(values.astype(np.float32), first)
    if transform:
        grid.transform = transform
    return grid


def x_ray(centre=(12, 12, 12), width=48, camera=None, **volume):
    """The integral of a.vdb's density along Z, with +X to the right and +Y up, and what the command said."""
    x, y, z = map(float, centre)
    write_scene(
        image={"width": SIZE, "height": SIZE, "samples": 1},
        camera={"position": [x, y, z + 4 * width], "look_at": [x, y, z], "ortho_height": width, **(camera or {})},
        lights=[],
        volumes=[{"file": "a.vdb", "absorption": SIGMA, **volume}],
    )
    said = sfumato("render", "scene.json", "-o", "out.exr", "--stats", "stats.json").stderr
    return -np.log1p(-pixels("out.exr")[..., 3].astype(float)) / SIGMA, said


def moments(depth, centre=(12, 12, 12), width=48):
    """The mass in an x_ray, and the mean and variance of its X and Y."""
    steps = (np.arange(SIZE) + 0.5 - SIZE / 2) * width / SIZE
    points = np.dstack(np.meshgrid(centre[0] + steps, centre[1] - steps)).reshape(-1, 2)
    mean = np.average(points, 0, depth.ravel())
    return depth.sum() * (width / SIZE) ** 2, mean, np.average((points - mean) ** 2, 0, depth.ravel())


def true_mass_and_centre(grid):
    """By OpenVDB's own transform."""
    masses, points = [], []
    for item in grid.citerOnValues():
        point, *beside = (np.array(grid.transform.indexToWorld(tuple(item.min + step))) for step in STEPS)
        masses.append(item.value * abs(np.linalg.det((beside - point) / 1e-3)))
        points.append(point)
    return sum(masses), np.average(points, 0, masses)


def x_ray_of(*grids, **options):
    vdb.write("a.vdb", list(grids))
    return x_ray(**options)[0]


def info(path="a.vdb"):
    return json.loads(sfumato("info", path, "--json").stdout)["grids"]


@pytest.mark.parametrize("compression", [NONE, ZIP, ACTIVE_ONLY, ZIP | ACTIVE_ONLY])
@pytest.mark.parametrize("half", [False, True])
def test_any_storage_gives_the_same_picture(compression, half):
    expected = x_ray_of(fog())
    for type_name in ["double", "float"]:
        grid = vdb_writer.Grid(VALUES, type=type_name, half=half, compression=compression)
        Path("a.vdb").write_bytes(vdb_writer.encode([grid]))
        assert np.array_equal(x_ray()[0], expected)
    read_back = np.zeros(VALUES.shape, np.float32)
    vdb.read("a.vdb", "density").copyToArray(read_back)
    assert np.array_equal(read_back, VALUES)


def test_halves_as_openvdb_saves_them():
    grid = fog()
    grid.saveFloatAsHalf = True
    assert np.array_equal(x_ray_of(grid), x_ray_of(fog()))


@pytest.mark.parametrize(("version", "type_name"), [(222, "float"), (223, "float"), (225, "float"), (225, "half")])
def test_every_version_and_the_half_type(version, type_name):
    expected = x_ray_of(fog())
    grid = vdb_writer.Grid(VALUES, type=type_name, compression=ZIP | ACTIVE_ONLY)
    Path("a.vdb").write_bytes(vdb_writer.encode([grid], version=version))
    assert np.array_equal(x_ray()[0], expected)


def test_a_stream_has_no_offsets_to_its_grids():
    expected = x_ray_of(fog())
    grids = [vdb_writer.Grid(VALUES > 0, "inside", "mask"), vdb_writer.Grid(VALUES, compression=ZIP)]
    Path("a.vdb").write_bytes(vdb_writer.encode(grids, stream=True))
    assert np.array_equal(x_ray()[0], expected)


@pytest.mark.parametrize("type_name", ["int32", "int64", "mask", "bool"])
def test_whole_numbers_and_masks_can_be_named(type_name):
    expected = x_ray_of(fog(VALUES > 0))
    if type_name == "bool":
        grid = vdb.BoolGrid()
        grid.name = "density"
        grid.copyFromArray(VALUES > 0)
        vdb.write("a.vdb", grid)
    else:
        Path("a.vdb").write_bytes(vdb_writer.encode([vdb_writer.Grid(VALUES > 0, type=type_name)]))
    assert np.array_equal(x_ray(grid="density")[0], expected)


def test_tiles_are_voxels():
    tiled = vdb.FloatGrid()
    tiled.fill((-130, -3, -128), (9, 129, -1), 0.125)
    assert any(item.count == 128**3 for item in tiled.citerOnValues())
    view = {"centre": (-60, 60, -60), "width": 160}
    assert moments(x_ray_of(tiled, **view), **view)[0] == approx(140 * 133 * 128 * 0.125, rel=0.01)
    assert info()[0]["active_voxels"] == 140 * 133 * 128


def test_inactive_negative_and_non_finite_values_are_nothing():
    grid = fog()
    grid.fill((24, 0, 0), (39, 15, 15), 5.0, active=False)
    voxels = grid.getAccessor()
    for y, value in enumerate([7.0, 8.0, 9.0]):
        voxels.setValueOff((1, y, 1), value)
    for y, value in enumerate([-1.0, np.nan, np.inf]):
        voxels.setValueOn((22, y, 22), value)
    assert np.array_equal(x_ray_of(grid), x_ray_of(fog()))


def linear(*rows, offset=(0, 0, 0)):
    return vdb.createLinearTransform([[*row, 0] for row in rows] + [[*offset, 1]])


TRANSFORMS = {
    "shifted": lambda: linear((1, 0, 0), (0, 1, 0), (0, 0, 1), offset=(3.25, -7, 2)),
    "unequal": lambda: linear((0.5, 0, 0), (0, 1.5, 0), (0, 0, 2)),
    "mirrored": lambda: linear((-1, 0, 0), (0, 1, 0), (0, 0, 1), offset=(1, 2, 3)),
    "rotated": lambda: linear((0, 0.6, 0.8), (0, -0.8, 0.6), (1, 0, 0), offset=(5, 0, 0)),
    "sheared": lambda: linear((1, 0.3, 0), (0, 1, 0), (0.5, 0, 1)),
}


@pytest.mark.parametrize("name", TRANSFORMS)
def test_each_grid_lies_where_its_own_transform_puts_it(name):
    grid = fog(transform=TRANSFORMS[name]())
    mass, centre = true_mass_and_centre(grid)
    found = moments(x_ray_of(fog(name="temperature"), grid, centre=centre), centre)
    assert found[0] == approx(mass, rel=0.005)
    assert found[1] == approx(centre[:2], abs=0.02)


@pytest.mark.parametrize(
    "stored_map",
    [("TranslationMap", [3, -5, 2]), ("UnitaryMap", [[0.6, 0.8, 0, 0], [-0.8, 0.6, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])],
)
def test_maps_that_python_cannot_make(stored_map):
    Path("a.vdb").write_bytes(vdb_writer.encode([vdb_writer.Grid(VALUES, map=stored_map)]))
    centre = true_mass_and_centre(vdb.read("a.vdb", "density"))[1]
    assert moments(x_ray(centre)[0], centre)[1] == approx(centre[:2], abs=0.02)


@pytest.mark.parametrize("taper", [0.4, 1.0, 2.0])
def test_a_frustum_is_resampled_in_place(taper):
    transform = vdb.createFrustumTransform((-4, 2, -3), (24, 40, 27), taper, 0.8, 20)
    transform.rotate(1.0, vdb.Axis.Y)
    transform.translate((3, 4, 5))
    grid = fog(transform=transform)
    mass, centre = true_mass_and_centre(grid)
    vdb.write("a.vdb", grid)
    depth, said = x_ray(centre)
    assert "frustum" in said
    assert moments(depth, centre)[0] == approx(mass, rel=0.01)
    assert moments(depth, centre)[1] == approx(centre[:2], abs=0.03)


def test_an_instance_shares_voxels_but_not_its_transform():
    grid = fog(name="first")
    instance = grid.copy()
    instance.name = "second"
    instance.transform = TRANSFORMS["shifted"]()
    expected = x_ray_of(fog(transform=TRANSFORMS["shifted"]()))
    assert np.array_equal(x_ray_of(grid, instance, grid="second"), expected)


def test_a_level_set_is_the_fog_inside_it():
    vdb.write("a.vdb", vdb.createLevelSetSphere(15.0, (12, 12, 12), 0.5))
    depth, said = x_ray()
    assert "level set" in said
    assert moments(depth)[0] == approx(4 / 3 * np.pi * 15**3, rel=0.005)
    assert depth.max() == approx(30, rel=0.01)


@pytest.mark.parametrize(("half_width", "edge"), [(3.0, 3), (1.01, 2.02)])
def test_the_edge_of_a_level_set_is_smooth_and_within_its_band(half_width, edge):
    distances = np.broadcast_to(np.arange(24.0)[:, None, None] - 11.7, (24, 24, 24))
    grid = fog(np.minimum(distances, half_width), background=half_width)
    grid.gridClass = vdb.GridClass.LEVEL_SET
    depth = np.clip(0.5 - distances / edge, 0, 1)
    assert x_ray_of(grid) == approx(x_ray_of(fog(depth**2 * (3 - 2 * depth))), abs=0.05)


# With a background of 3, each of these makes OpenVDB store a leaf's inactive values in another way.
@pytest.mark.parametrize("inactive", [[3], [-3], [-5], [-3, 3], [3, -3], [-5, 3], [-5, 4], [4, -5], [-5, 4, -6]])
@pytest.mark.parametrize("half", [False, True])
def test_inactive_values_tell_the_inside_of_a_level_set(inactive, half):
    grid = vdb.FloatGrid(3.0)
    grid.gridClass = vdb.GridClass.LEVEL_SET
    grid.saveFloatAsHalf = half
    distances = np.resize(np.array(inactive, float), 8)[:, None, None] * np.ones((8, 8, 8))
    voxels = grid.getAccessor()
    voxels.setValueOn((0, 0, 0), 1.0)  # Makes the leaf.
    for place in np.ndindex(8, 8, 8):
        voxels.setValueOff(place, distances[place])
    distances[7, 2, 2] = -2
    voxels.setValueOn((7, 2, 2), -2.0)
    assert np.array_equal(x_ray_of(grid), x_ray_of(fog(distances < 0)))


def test_grids_that_share_a_name_or_have_none():
    grids = [fog(VALUES * scale, name) for scale, name in enumerate(["density", "density", "", ""], 1)]
    for scale, selector in enumerate(["density[0]", "density[1]", "[0]", "[1]"], 1):
        assert moments(x_ray_of(*grids, grid=selector))[0] == approx(scale * VALUES.sum(), rel=0.005)
    assert "density[1]" in refusal("render", "scene.json", "--set", "volumes.0.grid=smoke")


def write_with_oddities(*good):
    arrows, inside, odd, dots = vdb.Vec3SGrid(), vdb.BoolGrid(), fog(name="odd"), fog(name="dots")
    arrows.name, inside.name = "arrows", "inside"
    arrows.fill((0, 0, 0), (9, 9, 9), (3, 0, -4))
    inside.fill((0, 0, 0), (9, 9, 9), True)
    vdb.write("a.vdb", [odd, dots, arrows, inside, fog(name="air", background=1.0), *good])
    data = Path("a.vdb").read_bytes().replace(b"Tree_float", b"Tree_novel", 1).replace(b"Tree_float", b"Tree_ptidx", 1)
    Path("a.vdb").write_bytes(data)
    return ["odd", "dots", "arrows", "inside", "air"]


def test_a_good_grid_loads_beside_others_which_are_named():
    expected = x_ray_of(fog())
    names = write_with_oddities(fog(name="mist"))
    depth, said = x_ray()
    assert np.array_equal(depth, expected)
    assert all(name in said for name in names)
    arrows = info()[2]
    assert (arrows["type"], arrows["active_voxels"], arrows["max"]) == ("vec3s", 1000, 5)


def test_with_no_good_grid_the_error_says_what_there_is():
    names = write_with_oddities()
    said = refusal("render", "a.vdb")
    assert all(word in said for word in [*names, "points", "vectors", "background"])


@pytest.mark.parametrize("count", [0, 1])
def test_no_grids_or_no_voxels_is_an_empty_picture(count):
    vdb.write("a.vdb", [fog(VALUES * 0)] * count)
    depth, said = x_ray()
    assert not depth.any()
    assert "a.vdb" in said


@pytest.mark.parametrize("firsts", [[(0, 0, 0), (100_000, -100_000, 100_000)], [(2**30, 0, -(2**30))]])
def test_far_voxels_cost_nothing(firsts):
    grid = fog(first=firsts[0])
    grid.copyFromArray(VALUES.astype(np.float32), firsts[-1])
    view = {"centre": np.add(firsts[-1], 12)}
    assert moments(x_ray_of(grid, **view), **view)[0] == approx(VALUES.sum(), rel=0.01)
    assert json.loads(Path("stats.json").read_text())["peak_memory_bytes"] < 200e6


@pytest.mark.parametrize("split", [False, True])
def test_a_velocity_blurs_along_itself(split):
    # 12 voxels to the left while the shutter is open: an even streak has a variance of 12.
    velocity = (-12.0 * 24, 0.0, 0.0)
    grids = [vdb.FloatGrid() for _ in velocity] if split else [vdb.Vec3SGrid()]
    for grid, name, value in zip(grids, ["vel.x", "vel.y", "vel.z"], velocity, strict=False):
        grid.name = name if split else "vel"
        grid.fill((0, 0, 0), (25, 25, 25), value if split else velocity)
    sharp = moments(x_ray_of(fog(VALUES / 32), *grids))
    blurred = moments(x_ray(camera={"shutter": 1})[0])
    assert blurred[0] == approx(sharp[0], rel=0.005)
    assert blurred[2] - sharp[2] == approx([12, 0], abs=0.3)


def test_a_grid_in_use_is_not_said_to_be_passed_over():
    velocity = vdb.Vec3SGrid()
    velocity.name = "vel"
    vdb.write("a.vdb", [fog(), fog(name="embers"), velocity])
    said = x_ray()[1]
    assert all(word in said for word in ["embers", '"vel"', "camera.shutter"])
    assert x_ray(camera={"shutter": 0.5}, emission={"grid": "embers", "color": 1})[1] == ""


def test_a_file_cut_anywhere_is_refused():
    whole = vdb_writer.encode([vdb_writer.Grid(VALUES, compression=ZIP)], stream=True)
    for size in [3, 20, 63, 90, 130, 250, 5000, len(whole) // 2, len(whole) - 1]:
        Path("a.vdb").write_bytes(whole[:size])
        assert "truncated" in refusal("info", "a.vdb"), size


@pytest.mark.parametrize("length", [-100_000, -(2**63), 2**62, 30, 0])
def test_a_block_with_a_false_length_is_refused(length):
    data = bytearray(vdb_writer.encode([vdb_writer.Grid(VALUES, compression=ZIP)]))
    struct.pack_into("<q", data, data.rindex(b"\0\0\0\0\0\0x\x9c") - 2, length)
    Path("a.vdb").write_bytes(data)
    assert "damaged" in refusal("render", "a.vdb")


def test_a_small_file_of_vast_tiles_is_refused():
    grid = vdb.FloatGrid()
    grid.fill((0, 0, 0), (8191, 8191, 8191), 1.0)
    vdb.write("a.vdb", grid)
    assert "limit" in refusal("render", "a.vdb")


def test_a_name_that_is_not_text_is_shown_safely():
    vdb.write("a.vdb", fog(name="nuée-xx"))
    Path("a.vdb").write_bytes(Path("a.vdb").read_bytes().replace(b"-xx", b"\n\xe9\x1b"))
    assert info()[0]["name"] == "nuée???"


@needs_samples
def test_real_files_read_as_openvdb_reads_them():
    for path in sorted(set(SAMPLES.rglob("*.vdb")) - {SAMPLES / "points.vdb"}):
        theirs = [
            (grid.name, grid.activeVoxelCount(), *(grid.evalMinMax() if grid.activeVoxelCount() else (None, None)))
            for grid in vdb.readAll(str(path))[0]
            if grid.valueTypeName == "float"
        ]
        ours = [(g["name"], g["active_voxels"], g["min"], g["max"]) for g in info(path) if g["type"] == "float"]
        assert sorted(ours) == sorted(theirs), path
