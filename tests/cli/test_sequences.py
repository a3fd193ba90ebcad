import json
from pathlib import Path

import numpy as np
import pytest
from command import (
    SAMPLES,
    SMALL,
    files,
    needs_samples,
    pixels,
    puff,
    refusal,
    render,
    sfumato,
    start,
    write_scene,
    write_volume,
)

CLEAR = ("--set", "image.background=transparent")


def write_growing_puff(name, frames):
    for index, frame in enumerate(frames):
        write_volume(name % frame, puff(5 + index))


def rendered():
    return sorted(path.name for path in Path("out").iterdir())


def coverage(path):
    return pixels(path)[..., 3].sum()


@pytest.mark.parametrize("marker", ["####", "%04d", "$F4"])
def test_a_pattern_renders_all_its_frames_through_one_camera(marker):
    write_growing_puff("puff.%04d.vdb", [8, 9, 10])
    sfumato("render", f"puff.{marker}.vdb", *SMALL, *CLEAR, "-o", f"out/{marker}.exr", "--stats", "stats.json")
    assert rendered() == ["0008.exr", "0009.exr", "0010.exr"]
    first, second, third = (coverage(f"out/{name}") for name in rendered())
    assert 1.2 * first < second < third / 1.2
    assert json.loads(Path("stats.json").read_text())["frames"] == 3


@pytest.mark.parametrize(
    ("text", "frames"),
    [("-2-1", [-2, -1, 0, 1]), ("-3--2", [-3, -2]), ("-7", [-7]), ("1-6x2", [1, 3, 5]), ("9, 1-2,2", [1, 2, 9])],
)
def test_frame_ranges(text, frames):
    done = sfumato("render", "scene.json", "--frames", text, "-o", "out/$F.exr")
    assert done.stdout.split() == [f"out/{frame}.exr" for frame in frames]


def test_a_frame_is_the_same_alone_as_in_its_sequence():
    write_growing_puff("puff.%d.vdb", [-1, 0, 1])
    sfumato("render", "puff.$F.vdb", *SMALL, "-o", "out/$F.exr")
    for frame in (-1, 1):
        assert np.array_equal(render("puff.$F.vdb", *SMALL, "--frames", frame), pixels(f"out/{frame}.exr"))


def test_keyframes_make_a_shot():
    write_scene(ambient={"keys": [[1, 0], [3, 0.5]]})
    sfumato("render", "scene.json", "-o", "out/#.exr")
    assert rendered() == ["1.exr", "2.exr", "3.exr"]
    assert np.array_equal(pixels("out/2.exr"), render(write_scene(ambient=0.25)))


def test_a_turntable_goes_once_round():
    sfumato("render", "scene.json", "--turntable", 4, "-o", "out/#.exr")
    assert len(rendered()) == 4
    assert np.allclose(pixels("out/3.exr"), render("scene.json", "--set", "camera.position=[-1,1,-6]"), atol=0.01)


def test_several_frames_need_a_marker():
    assert "out.####.exr" in refusal("render", "scene.json", "--frames", "1-2", "-o", "out.exr")


@pytest.mark.parametrize("bad", [1, 2, 3])
@pytest.mark.parametrize("missing", [False, True])
def test_a_bad_frame_is_named_and_the_rest_are_rendered(bad, missing):
    write_growing_puff("puff.%d.vdb", [1, 2, 3])
    file = Path(f"puff.{bad}.vdb")
    file.unlink() if missing else file.write_bytes(file.read_bytes()[:900])
    done = sfumato("render", "puff.#.vdb", *SMALL, "--frames", "1-3", "-o", "out/#.exr", status=2)
    assert f"frame {bad}: " in done.stderr and file.name in done.stderr
    assert rendered() == [f"{frame}.exr" for frame in (1, 2, 3) if frame != bad]


def test_gaps_in_a_pattern_are_named():
    write_growing_puff("puff.%d.vdb", [1, 3, 4, 8])
    said = sfumato("render", "puff.#.vdb", *SMALL, "-o", "out/#.exr").stderr
    assert said.count("\n") == 1 and "puff.2.vdb" in said and said.endswith(" 2,5-7\n")
    assert rendered() == ["1.exr", "3.exr", "4.exr", "8.exr"]
    assert sfumato("render", "puff.#.vdb", *SMALL, "--frames", "1,8", "-o", "out/#.exr").stderr == ""


@pytest.mark.parametrize(("moved", "frames"), [(0, [2, 3, 4]), (1, [2, 3, 4]), (2, [1])])
def test_keys_on_a_camera_or_its_parent_make_a_shot(moved, frames):
    Path("keys.bin").write_bytes(np.array([2 / 24, 4 / 24, 0, 0, 6, 1, 0, 6], "<f4").tobytes())
    channel = {"sampler": 0, "target": {"node": moved, "path": "translation"}}
    gltf = {
        "nodes": [{"camera": 0}, {"children": [0]}, {}],
        "cameras": [{"type": "perspective", "perspective": {"yfov": 0.7}}],
        "animations": [{"channels": [channel], "samplers": [{"input": 0, "output": 1}]}],
        "accessors": [{"bufferView": 0, "byteOffset": at, "componentType": 5126, "count": 2} for at in (0, 8)],
        "bufferViews": [{"buffer": 0}],
        "buffers": [{"uri": "keys.bin"}],
    }
    Path("camera.gltf").write_text(json.dumps(gltf))
    sfumato("render", write_scene(camera={"file": "camera.gltf"}), "-o", "out/#.exr")
    assert rendered() == [f"{frame}.exr" for frame in frames]


def test_a_fault_in_every_frame_is_told_once():
    Path("puff.vdb").write_text("not a volume")
    lines = sfumato("render", "scene.json", "--frames", "1-50", status=2).stderr.splitlines()
    assert len(lines) == 2 and "puff.vdb" in lines[0] and lines[1].endswith("1-50")


def test_a_killed_run_leaves_whole_frames_and_skip_existing_finishes_it():
    shot = ("render", "scene.json", "--turntable", 40, "--size", "320x240", "--quality", "preview")
    with start(*shot, "-o", "out/##.exr") as process:
        assert process.stdout.readline() == "out/01.exr\n"
        process.kill()
    survivors = {str(path) for path in Path("out").glob("[0-9]*")}
    finished = set(sfumato(*shot, "-o", "out/##.exr", "--skip-existing").stdout.split())
    assert finished == {f"out/{frame:02}.exr" for frame in range(1, 41)} - survivors

    resumed = files()
    sfumato(*shot, "-o", "out/##.exr")
    assert files() == resumed
    assert sfumato(*shot, "-o", "out/##.exr", "--skip-existing").stdout == ""


@needs_samples
@pytest.mark.parametrize(("name", "frames"), [("mantaflow", range(35, 41)), ("fire", range(38, 41))])
def test_blender_caches(name, frames):
    sfumato("render", SAMPLES / name / "fluid_data_####.vdb", *SMALL, *CLEAR, "-o", "out/#.exr")
    assert rendered() == [f"{frame}.exr" for frame in frames]
    brightness = [pixels(f"out/{frame}.exr")[..., :3].mean() for frame in frames]
    assert min(brightness) > 0.002
    assert np.allclose(brightness[1:], brightness[:-1], rtol=0.3), "it flickers"


@needs_samples
def test_a_houdini_cache_with_an_empty_frame():
    pattern = SAMPLES / "houdini/HoudiniSimulation.filecache1.$F.vdb"
    done = sfumato("render", pattern, *SMALL, *CLEAR, "-o", "out/##.exr")
    assert rendered() == [f"{frame:02}.exr" for frame in (1, 8, 9, 10, 11, 12)]
    assert "warning" in done.stderr
    assert coverage("out/01.exr") == 0 and coverage("out/12.exr") > 50
