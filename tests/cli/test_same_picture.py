"""Different ways to ask for a picture give the same pixels."""

import json
from pathlib import Path

import numpy as np
import pytest
from command import SAMPLES, SMALL, needs_samples, pixels, render, sfumato, write_scene

COARSE = "--set volumes.0.procedural.voxels=50000"
BUILT_IN = [f"demo:cloud {COARSE}", f"demo:fire {COARSE}", "demo:shafts", "demo:city:30"]


@pytest.mark.parametrize("words", ["puff.vdb", "scene.json", "puff.vdb --turntable 8 --frames 3", *BUILT_IN])
def test_a_saved_scene(words):
    picture = render(*words.split(), *SMALL, "--save-scene", "elsewhere/saved.json")
    assert picture[..., :3].std() > 0.005
    frame = ("--frames", 3) if "--frames" in words else ()
    assert np.array_equal(render("elsewhere/saved.json", "--quality", "preview", *frame), picture)
    assert {"camera", "lights"} <= json.loads(Path("elsewhere/saved.json").read_text()).keys()


@needs_samples
@pytest.mark.parametrize("name", ["dragon_with_xform.vdb", "sphere_level_set.vdb", "fire/fluid_data_0040.vdb"])
def test_a_saved_scene_of_a_real_file(name):
    picture = render(SAMPLES / name, *SMALL, "--save-scene", "saved.json")
    assert np.array_equal(render("saved.json", "--quality", "preview"), picture)


@pytest.mark.parametrize("quality", ["draft", "preview", "final"])
@pytest.mark.parametrize("words", ["puff.vdb", *BUILT_IN])
def test_any_number_of_threads(words, quality):
    options = ("--size", "97x61", "--quality", quality, "--set", "image.precision=float")
    one, *others = (render(*words.split(), *options, "--threads", count) for count in (1, 2, 5))
    assert all(np.array_equal(one, other) for other in others)


@pytest.mark.parametrize("words", ["puff.vdb", "scene.json", "demo:shafts"])
def test_the_orbit_of_bench_ends_on_the_scenes_own_view(words):
    figures = json.loads(sfumato("bench", words, *SMALL, "--json", "-o", "bench.exr").stdout)
    assert min(figures["ms_per_frame"]["orbit"], figures["ms_per_frame"]["relight"]) > 0
    assert np.array_equal(pixels("bench.exr"), render(words, *SMALL))


@pytest.mark.parametrize(
    "light",
    [
        {"type": "sun", "direction": [0, -1, 0], "irradiance": 5},
        {"type": "sun", "direction": {"keys": [[1, [0, -1, 0]], [5, [1, 0, 0]]]}, "irradiance": 5},
        {"type": "point", "position": [0, 0, 0], "intensity": 1},
        {"type": "spot", "position": [0, 4, 0], "look_at": [0, 0, 0], "intensity": 90},
    ],
)
def test_bench_moves_even_a_light_on_the_axis_of_turning(light):
    write_scene(lights=[light])
    texels = json.loads(sfumato("bench", "scene.json", "--repeats", 3, "--json").stdout)["map_texels_per_frame"]
    assert texels["relight"] > texels["orbit"]


def test_bench_has_no_relight_without_lights():
    text = sfumato("bench", write_scene(lights=[], ambient=1), "--repeats", 1).stdout
    assert "orbit" in text and "relight" not in text
