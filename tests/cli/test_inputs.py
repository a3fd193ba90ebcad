"""Files as people save them, files that are broken, and scenes at the edge of what makes sense."""

import json
import resource
import shutil
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest
from command import SMALL, decibels, puff_scene, refusal, render, sfumato, write_picture, write_scene, write_volume

TEXT = json.dumps(puff_scene(), indent=2)
LFS_POINTER = b"version https://git-lfs.github.com/spec/v1\noid sha256:" + b"0" * 64 + b"\nsize 1000\n"
SPOT = {"type": "spot", "position": [0, 4, 1], "look_at": [0, 0, 0], "intensity": 90}


@pytest.mark.parametrize(
    "saved",
    [
        pytest.param(TEXT.encode("utf-8-sig"), id="byte-order mark"),
        pytest.param(TEXT.encode("utf-16"), id="UTF-16"),
        pytest.param(("\ufeff" + TEXT).encode("utf-16-be"), id="big-endian UTF-16"),
        pytest.param(TEXT.replace("\n", "\r\n").encode(), id="CRLF"),
        pytest.param(("// A puff\n" + TEXT.replace('"fov"', '/* "narrow", */ "fov"')).encode(), id="comments"),
        pytest.param(TEXT.replace("\n  }", ",\n  }").replace("\n  ]", ",\n  ]").encode(), id="trailing commas"),
    ],
)
def test_a_scene_reads_the_same_however_it_is_saved(saved):
    Path("saved.json").write_bytes(saved)
    assert np.array_equal(render("saved.json"), render("scene.json"))


def test_extensions_in_capitals():
    shutil.copy("puff.vdb", "PUFF.VDB")
    shutil.copy("scene.json", "SCENE.JSON")
    assert np.array_equal(render("PUFF.VDB", *SMALL, output="OUT.EXR"), render("puff.vdb", *SMALL))
    assert np.array_equal(render("SCENE.JSON"), render("scene.json"))


@pytest.mark.parametrize("name", ["my shots", "nuée 雲", "take #2", "50%d $F"])
def test_odd_folder_names_and_windows_backslashes(name):
    Path(name, "cache").mkdir(parents=True)
    shutil.copy("puff.vdb", f"{name}/cache")
    Path(name, "scene.json").write_text(TEXT.replace("puff.vdb", r"cache\\puff.vdb"))
    assert np.array_equal(render(f"{name}/scene.json", output=f"{name}/out.exr"), render("scene.json"))
    assert np.array_equal(render(f"{name}/cache/puff.vdb", *SMALL), render("puff.vdb", *SMALL))


def test_a_locale_with_decimal_commas(folder):
    subprocess.run(["localedef", "-i", "de_DE", "-f", "ISO-8859-1", folder / "de_DE"], check=True)
    german = {"LOCPATH": str(folder), "LC_ALL": "de_DE"}
    assert subprocess.check_output(["/usr/bin/locale", "decimal_point"], env=german) == b",\n"
    words = ("scene.json", "--set", "camera.fov=27.5")
    assert np.array_equal(render(*words, "--stats", "stats.json", env=german), render(*words))
    assert json.loads(Path("stats.json").read_text())["seconds"]["total"] > 0


@pytest.mark.parametrize("name", ["puff.vdb", "scene.json", "mesh.glb", "gobo.png", "gobo.exr"])
@pytest.mark.parametrize(
    ("contents", "said"),
    [(None, "no such file"), (b"", "empty"), (LFS_POINTER, "Git LFS"), (b"<html>Not found</html>", "")],
    ids=["missing", "empty", "pointer", "mislabelled"],
)
def test_a_useless_file_is_named(name, contents, said):
    Path(name).unlink(missing_ok=True)
    if contents is not None:
        Path(name).write_bytes(contents)
    source = write_scene(lights=[{**SPOT, "texture": name}]) if name.startswith("gobo") else name
    line = refusal("render", source, *SMALL)
    assert name in line and said in line


@pytest.mark.parametrize("name", ["puff.vdb", "scene.json", "gobo.png"])
@pytest.mark.parametrize("share", [0.02, 0.5, 0.95])
def test_a_truncated_file_is_named(name, share):
    write_picture("gobo.png", np.random.default_rng(1).random((32, 32, 3), np.float32))
    write_scene(lights=[{**SPOT, "texture": "gobo.png"}])
    whole = Path(name).read_bytes()
    Path(name).write_bytes(whole[: int(share * len(whole))])
    assert name in refusal("render", "scene.json", "--save-scene", "saved.json", "--stats", "stats.json")


@pytest.mark.parametrize(
    "change",
    [
        "lights.0.direction=[0,0,0]",
        "camera.up=[1,1,6]",
        "volumes.0.scattering=-1",
        "volumes.0.absorption=[1,-1,1]",
        "volumes.0.anisotropy=1",
        "volumes.0.anisotropy=-1",
    ],
)
def test_a_senseless_value_names_its_key(change):
    assert change.partition("=")[0].rpartition(".")[2] in refusal("render", "scene.json", "--set", change)


def test_an_unknown_key_is_placed_and_a_known_one_suggested():
    Path("scene.json").write_text('{\n  "version": 1,\n  "ambiant": 1\n}')
    line = refusal("render", "scene.json")
    assert "scene.json:3" in line and "ambient" in line


def test_looking_straight_down_just_works():
    assert render("scene.json", "--set", "camera.position=[0,6,0]")[24, 32, 3] > 0.9


@pytest.mark.parametrize("place", [[0.03, 0.2, 0.31], [0, 0, 0.5], [0, 0, 1.25]], ids=["inside", "voxel", "boundary"])
@pytest.mark.parametrize("what", ["camera", "light"])
def test_a_camera_or_light_in_the_medium(what, place):
    if what == "camera":
        write_scene(camera={"position": place, "look_at": [0, 0, -1], "fov": 60})
    else:
        write_scene(lights=[{"type": "point", "position": place, "intensity": 1}])
    picture = render("scene.json")
    assert np.isfinite(picture).all()
    assert decibels(picture, render("scene.json", "--quality", "reference")) > 38


@pytest.mark.parametrize("quality", ["preview", "final", "reference"])
@pytest.mark.parametrize("position", [[9, 0, 0], [0, -9, 0], [0, 0, 9]])
def test_rays_along_an_axis_obey_beer_lambert(position, quality):
    write_volume("puff.vdb", np.ones((16, 16, 16)), first=(-8, -8, -8))  # Two units thick.
    write_scene(
        camera={"position": position, "look_at": [0, 0, 0], "ortho_height": 0.75},
        lights=[{"type": "sun", "direction": [-p for p in position], "irradiance": 4 * np.pi}],
        volumes=[{"file": "puff.vdb", "scattering": 0.5}],
    )
    there_and_back = (1 - np.exp(-2)) / 2
    assert np.allclose(render("scene.json", "--quality", quality), [*[there_and_back] * 3, 1 - np.exp(-1)], atol=0.01)


def test_a_header_that_claims_too_much_is_refused_before_allocating():
    write_picture("small.exr", np.ones((4, 4, 3), np.float32))
    window = b"dataWindow\0box2i\0" + struct.pack("<5i", 16, 0, 0, 3, 3)
    for side in (16_000, 2_000_000_000):
        claim = window[:-8] + struct.pack("<2i", side, side)
        Path("claim.exr").write_bytes(Path("small.exr").read_bytes().replace(window, claim))
        assert f"{side + 1}x{side + 1}" in refusal("compare", "claim.exr", "small.exr")

    Path("claim.stl").write_bytes(bytes(80) + struct.pack("<I", 2_000_000_000) + bytes(50))
    assert "claim.stl" in refusal("render", "claim.stl")
    assert resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss < 2e6  # Kilobytes.


def test_no_display_or_gl_library_is_loaded():
    loaded = sfumato("render", "scene.json", env={"LD_DEBUG": "files"}).stderr
    assert "libsfumato" in loaded
    assert not any(library in loaded for library in ("libGL", "libEGL", "libX11", "libQt"))
