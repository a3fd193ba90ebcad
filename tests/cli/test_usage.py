"""Options, exit statuses, and what goes to each stream."""

import contextlib
import json
import os
import pty
import re
from pathlib import Path

import jsonschema
import numpy as np
import pytest
from command import ROOT, SMALL, files, pixels, puff, puff_scene, refusal, render, sfumato, start


def test_version():
    assert re.fullmatch(r"sfumato \d+\.\d+\.\d+\n", sfumato("--version").stdout)


@pytest.mark.parametrize("command", ["render", "view", "explore", "info", "compare", "bench", "schema"])
def test_every_command_and_option_is_in_the_help_and_the_manual(command):
    assert command in sfumato("--help").stdout
    manual = (ROOT / "docs/command-line.md").read_text()
    for word in [f"sfumato {command}", *re.findall(r"--[a-z-]+", sfumato(command, "--help").stdout)]:
        assert word in manual


def test_no_command_is_bad_usage():
    assert "Usage" in sfumato(status=2).stderr


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("rendre scene.json", "rendre"),
        ("render", "INPUT"),
        ("render scene.json --fast", "--fast"),
        ("render scene.json --quality best", "preview"),
        ("render scene.json --size 64", "--size"),
        ("render scene.json --size -4x4", "--size"),
        ("render scene.json --size 4x4x4", "--size"),
        ("render scene.json --size 99999999999x4", "--size"),
        ("render scene.json --size 60000x60000", "width"),
        ("render scene.json --threads -1", "--threads"),
        ("render scene.json --turntable 0", "--turntable"),
        ("render scene.json --frames 5-1", "backward"),
        ("render scene.json --frames 1-", "--frames"),
        ("render scene.json --frames 1-5x0", "--frames"),
        ("render scene.json --frames -2000000000-2000000000", "limit"),
        ("render scene.json --set camera.fov", "PATH=VALUE"),
        ("render scene.json --set camera.fvo=30", "fov"),
        ("render demo:clod", "demo:cloud"),
        ("bench scene.json --repeats 0", "--repeats"),
    ],
)
def test_bad_usage_is_one_line(words, named):
    assert named in refusal(*words.split())


def test_a_name_cannot_break_the_line_of_an_error():
    assert "a\\x0ab\\x1b[2J.vdb" in refusal("render", "a\nb\x1b[2J.vdb")


@pytest.mark.parametrize(
    ("words", "names"),
    [
        ("puff.vdb", ["puff.png"]),
        ("scene.json --deep", ["scene.exr"]),
        ("scene.json --frames 3", ["scene.0003.png"]),
        ("puff.vdb --turntable 2", ["puff.0001.png", "puff.0002.png"]),
        ("demo:city:5", ["city-5.png"]),
    ],
)
def test_the_output_is_named_after_the_input_and_printed(words, names):
    assert sfumato("render", *words.split(), *SMALL).stdout.split() == names
    assert files().keys() == {"puff.vdb", "scene.json", *names}


def test_quiet_prints_nothing():
    done = sfumato("render", "scene.json", "--quiet")
    assert done.stdout + done.stderr == ""
    assert pixels("scene.png").shape == (48, 64, 4)


@pytest.mark.parametrize("quiet", [False, True])
def test_a_terminal_gets_a_progress_bar_that_is_erased(quiet):
    screen, terminal = pty.openpty()
    shown = b""
    with start("render", "scene.json", *["--quiet"] * quiet, stderr=terminal, env={"TERM": "xterm"}):
        os.close(terminal)
        with contextlib.suppress(OSError):  # The far end closes.
            while text := os.read(screen, 4096):
                shown += text
    os.close(screen)
    assert shown == b"" if quiet else b"%" in shown and shown.endswith(b"\r\x1b[K")


def test_set_takes_negative_numbers_and_leaves_the_input_after_it_alone():
    changed = render("--set", "lights.0.direction=[0,-1,0]", "--set", "camera.position=[-1,-1,-6]", "scene.json")
    scene = puff_scene()
    scene["lights"][0]["direction"], scene["camera"]["position"] = [0, -1, 0], [-1, -1, -6]
    Path("same.json").write_text(json.dumps(scene))
    assert np.array_equal(changed, render("same.json"))
    assert not np.array_equal(changed, render("scene.json"))


def test_stats():
    sfumato("render", "scene.json", "--stats", "new/stats.json", "--threads", 1, env={"SFUMATO_SIMD": "scalar"})
    stats = json.loads(Path("new/stats.json").read_text())
    parts = [stats["seconds"][part] for part in ("load", "lights", "view", "write")]
    assert min(parts) > 0 and sum(parts) <= stats["seconds"]["total"]
    assert stats["view_samples"] > 1000 and stats["peak_memory_bytes"] > 1e6
    assert (stats["threads"], stats["simd"]) == (1, "scalar")


def test_stats_can_go_down_a_pipe():
    assert json.loads(sfumato("render", "scene.json", "--quiet", "--stats", "/dev/stdout").stdout)["frames"] == 1


def test_info():
    (grid,) = json.loads(sfumato("info", "puff.vdb", "--json").stdout)["grids"]
    assert (grid["name"], grid["active_voxels"], grid["max"]) == ("density", np.count_nonzero(puff()), 1)
    assert "density" in sfumato("info", "puff.vdb").stdout


def test_the_schema_passes_a_saved_scene_and_fails_a_misspelt_one():
    schema = json.loads(sfumato("schema").stdout)
    sfumato("render", "puff.vdb", *SMALL, "--save-scene", "saved.json")
    jsonschema.validate(json.loads(Path("saved.json").read_text()), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(puff_scene(ambiant=1), schema)
