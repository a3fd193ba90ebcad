import contextlib
import fcntl
import os
import select
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from command import puff, sfumato, write_scene, write_volume
from distributed import LocalCluster

from sfumato.farm import worker

PATIENCE_SECONDS = 240  # Only a fault takes this long.
SHOT = ("scene.json", "--set", "camera.turntable=8", "--size", "160x120")


@contextlib.contextmanager
def running_farm(*words):
    command = [sys.executable, "-m", "sfumato.farm", *map(str, words)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, start_new_session=True, **pipes) as process:
        try:
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def farm(*words, status=0):
    with running_farm(*words) as process:
        stdout, stderr = process.communicate(timeout=PATIENCE_SECONDS)
    assert process.returncode == status, stderr
    return stdout, stderr


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


class Trap:
    """A pipe in place of an output. It is too small for the picture, so whoever writes it stops halfway."""

    def __init__(self, path):
        self.path = Path(path).absolute()
        self.path.parent.mkdir(exist_ok=True)
        os.mkfifo(self.path)
        self.pipe = os.open(self.path, os.O_RDONLY | os.O_NONBLOCK)
        fcntl.fcntl(self.pipe, fcntl.F_SETPIPE_SZ, 4096)

    def catch(self, farm_process):
        """Waits for the writer, and clears the way for the next."""
        assert select.select([self.pipe], [], [], PATIENCE_SECONDS)[0], "nothing wrote the picture"
        (writer,) = filter(self.is_held_by, family_of(farm_process))
        self.path.unlink()
        return writer

    def is_held_by(self, process):
        return any(Path(os.path.realpath(link)) == self.path for link in open_descriptors(process))


def open_descriptors(process):
    for link in Path(f"/proc/{process.pid}/fd").iterdir():
        with contextlib.suppress(FileNotFoundError):  # It may have been closed since it was listed.
            yield link.readlink()


def family_of(process):
    return [psutil.Process(process.pid), *psutil.Process(process.pid).children(recursive=True)]


def listening_hosts(process):
    return [each.laddr.ip for each in process.net_connections() if each.status == psutil.CONN_LISTEN]


@pytest.fixture(scope="module")
def scheduler():
    """A cluster that is already running, in this process."""
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0", "processes": False}
    with LocalCluster(n_workers=2, threads_per_worker=1, scheduler_kwargs={"dashboard": False}, **local) as cluster:
        yield "--scheduler", cluster.scheduler_address


def test_every_frame_survives_the_death_of_one_of_two_workers():
    trap = Trap("farm/turn.0004.exr")
    with running_farm(*SHOT, "--workers", 2, "-o", "farm/turn.####.exr") as process:
        victim = trap.catch(process)
        hosts = {member.pid: listening_hosts(member) for member in family_of(process)}
        assert victim.pid != process.pid and sum(map(bool, hosts.values())) == 3  # The scheduler and two workers.
        assert {host for listed in hosts.values() for host in listed} == {"127.0.0.1"}
        victim.kill()
        stdout, stderr = process.communicate(timeout=PATIENCE_SECONDS)
    assert process.returncode == 0, stderr
    assert len(stdout.splitlines()) == 8
    sfumato("render", *SHOT, "-o", "plain/turn.####.exr")
    assert contents("farm") == contents("plain")


def test_the_same_command_resumes_after_a_crash_but_redoes_what_has_changed(scheduler):
    for frame in range(1, 5):
        write_volume(f"puff.{frame}.vdb", puff(6 + frame))
    write_scene(volumes=[{"file": "puff.#.vdb", "scattering": 2}])
    words = ("scene.json", "--size", "160x120", "-o", "farm/#.exr")
    trap = Trap("farm/4.exr")
    with running_farm(*words, "--workers", 2) as process:
        trap.catch(process)
        finished = [process.stdout.readline() for _ in range(3)]
    assert all(finished)
    write_volume("puff.2.vdb", puff(4))
    stdout, stderr = farm(*words, *scheduler)
    assert sorted(Path(line).name for line in stdout.splitlines()) == ["2.exr", "4.exr"]
    assert "2 of 4 frames are already done" in stderr
    sfumato("render", *words[:-1], "plain/#.exr")
    assert contents("farm") == contents("plain")
    assert farm(*words, "--skip-existing") == ("", "")


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("shafts.png", ("demo:shafts",)),
        ("layers.exr", ("puff.vdb", "--deep", "--set", "image.depth_layer=true", "--set", "image.light_layers=true")),
    ],
)
def test_stitched_tiles_are_the_whole_picture(scheduler, name, words):
    farm(*words, "--size", "150x100", "--tile", 40, "-o", "farm/" + name, *scheduler)
    sfumato("render", *words, "--size", "150x100", "-o", "plain/" + name)
    assert contents("farm") == contents("plain")


def test_finished_tiles_are_kept(scheduler):
    words = ("scene.json", "--size", "160x120", "-o", "farm/big.exr")
    trap = Trap("farm/big.exr")
    with running_farm(*words, "--tile", 64, *scheduler) as process:
        trap.catch(process)
    next(Path("farm").glob(".*/*")).unlink()
    assert "5 of 6 tiles are already done" in farm(*words, "--tile", 64, *scheduler)[1]
    sfumato("render", *words[:-1], "plain/big.exr")
    assert contents("farm") == contents("plain")


def test_a_failure_is_retried_and_a_bad_frame_spares_the_rest(scheduler, monkeypatch):
    for frame in (1, 2, 3):
        write_volume(f"puff.{frame}.vdb", puff())
    Path("puff.2.vdb").write_text("damaged")
    save_frame, failures = worker.save_frame, [OSError("the disk is away")] * 2

    def save_in_the_end(*arguments):
        with contextlib.suppress(IndexError):
            raise failures.pop()
        save_frame(*arguments)

    monkeypatch.setattr(worker, "save_frame", save_in_the_end)
    _, stderr = farm("puff.#.vdb", "--size", "32x24", "-o", "farm/#.png", *scheduler, status=2)
    assert "frame 2: " in stderr and "1 of 3 frames not rendered: 2" in stderr and "disk" not in stderr
    assert not failures and sorted(path.name for path in Path("farm").glob("*.png")) == ["1.png", "3.png"]
    failures.append(OSError("the disk is away"))
    assert "the disk is away" in farm("scene.json", "-o", "once.png", "--retries", 0, *scheduler, status=1)[1]


def test_ctrl_c_stops_the_run():
    with running_farm("scene.json", "--frames", "-5-2000", "-o", "farm/#.exr", "--workers", 1) as process:
        assert process.stdout.readline()
        os.killpg(process.pid, signal.SIGINT)  # As a terminal does.
        _, stderr = process.communicate(timeout=PATIENCE_SECONDS)
    assert process.returncode == 130 and stderr.count("\n") == 1, stderr


@pytest.mark.parametrize(
    ("words", "fault"),
    [
        (("absent.json", "-o", "a.exr"), "absent.json"),
        (("scene.json", "-o", "a.exr", "--frames", "1-3"), "one name cannot hold 3 frames"),
        (("scene.json", "-o", "a.#.exr", "--frames", "3-1"), "--frames"),
        (("scene.json", "-o", "a.png", "--deep"), "only EXR"),
        (("scene.json", "-o", "a.exr", "--workers", "0"), "--workers"),
        (("scene.json", "-o", "a.exr", "--set", "camera.fvo=3"), "fov"),
        (("scene.json", "-o", "link.exr"), "is an input"),
    ],
)
def test_bad_usage_gets_one_line(words, fault):
    Path("link.exr").symlink_to("puff.vdb")
    stdout, stderr = farm(*words, status=2)
    assert stdout == "" and stderr.count("\n") == 1 and fault in stderr
