"""Nothing is lost or half written."""

import os
import resource
import signal
import time
from pathlib import Path

import numpy as np
import pytest
from command import SMALL, files, refusal, render, start, write_picture, write_scene


def test_a_missing_folder_is_made():
    assert render("scene.json", output="new/deeper/out.png").shape == (48, 64, 4)


@pytest.mark.parametrize("words", ["-o out.jpg", "-o out", "-o out.png --deep"])
def test_a_wrong_extension_is_refused_before_any_data_is_read(words):
    Path("puff.vdb").write_text("not a volume")
    assert ".exr" in refusal("render", "scene.json", *words.split())


@pytest.mark.parametrize(
    "words",
    [
        "render scene.json -o gobo.png",
        "render scene.json -o link.png",
        "render scene.json -o hard.png",
        "render scene.json -o new/../gobo.png",
        "render scene.json --stats puff.vdb",
        "render scene.json --stats ./scene.json",
        "render scene.json --save-scene scene.json",
        "render puff.vdb --save-scene puff.vdb",
        "bench scene.json -o gobo.png",
        "compare gobo.png gobo.png --diff link.png",
    ],
)
def test_an_input_is_never_overwritten(words):
    write_picture("gobo.png", np.ones((4, 4, 3), np.float32))
    Path("link.png").symlink_to("gobo.png")
    Path("hard.png").hardlink_to("gobo.png")
    write_scene(
        lights=[{"type": "spot", "position": [0, 4, 1], "look_at": [0, 0, 0], "intensity": 9, "texture": "gobo.png"}]
    )
    assert "is an input" in refusal(*words.split())


def test_two_outputs_cannot_share_a_name():
    assert "two outputs" in refusal("render", "scene.json", "--stats", "a.json", "--save-scene", "./a.json")


def test_a_path_that_cannot_hold_a_file():
    Path("folder.png").mkdir()
    assert "folder.png" in refusal("render", "scene.json", "-o", "folder.png")
    assert "puff.vdb/out.png" in refusal("render", "scene.json", "-o", "puff.vdb/out.png")


@pytest.mark.parametrize("name", ["out.exr", "out.png"])
def test_running_out_of_room_keeps_the_earlier_picture(name):
    render("puff.vdb", *SMALL, output=name)

    def little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500))

    assert name in refusal("render", "scene.json", "-o", name, status=1, preexec_fn=little_room)


def wait_until_at_work(process):
    """Until it has used a tenth of a second of processor time, which is well after it has started."""
    while True:
        assert process.poll() is None
        user_ticks = int(Path(f"/proc/{process.pid}/stat").read_text().split()[13])
        if user_ticks >= os.sysconf("SC_CLK_TCK") / 10:
            return
        time.sleep(0.01)


@pytest.mark.parametrize(("stop", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143), (signal.SIGKILL, -9)])
@pytest.mark.parametrize(
    "long_job",
    ["scene.json --quality reference --size 4000x3000", "demo:cloud --set volumes.0.procedural.voxels=2e8"],
    ids=["rendering", "loading"],
)
def test_a_stopped_run_changes_nothing(long_job, stop, status):
    render("scene.json")
    before = files()
    with start("render", *long_job.split(), "-o", "out.exr", "--stats", "stats.json") as process:
        wait_until_at_work(process)
        process.send_signal(stop)
        assert process.wait() == status
    assert files() == before
