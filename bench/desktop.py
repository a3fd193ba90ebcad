"""Works the viewer as a user would, with real mouse and key events on a display of its own.

Nothing here sleeps for a fixed time: each step waits until the window's trace shows that it has happened.
"""

import json
import os
import struct
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

PATIENCE_SECONDS = 180
Point = tuple[int, int]
State = dict[str, Any]


def wait_for(is_done: Callable[[], object], describe: Callable[[], str]) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not is_done():
        if time.monotonic() > deadline:
            raise TimeoutError(describe())
        time.sleep(0.02)


@contextmanager
def running(*command: object, **options: Any) -> Iterator["subprocess.Popen[bytes]"]:
    with subprocess.Popen([str(word) for word in command], **options) as process:
        try:
            yield process
        finally:
            process.terminate()


class Desktop:
    def __init__(self, folder: Path, display: str) -> None:
        self.folder = folder
        kept = {name: value for name, value in os.environ.items() if not name.startswith(("QT_", "XDG_", "WAYLAND"))}
        self.environment = {**kept, "DISPLAY": display, "HOME": str(folder), "LC_ALL": "C.UTF-8"}

    def send(self, *words: object) -> None:
        subprocess.run(["xdotool", *map(str, words)], env=self.environment, check=True)

    def screen(self) -> Any:
        """Rows of 8-bit RGB, from the file in which the server keeps its screen."""
        dump = (self.folder / "Xvfb_screen0").read_bytes()
        header = struct.unpack(">25I", dump[:100])
        width, height, row_bytes, colours = header[4], header[5], header[12], header[19]
        rows = np.frombuffer(dump, np.uint8, height * row_bytes, header[0] + 12 * colours).reshape(height, -1, 4)
        return rows[:, :width, 2::-1]


@contextmanager
def desktop(folder: Path, size: Point) -> Iterator[Desktop]:
    """An X server that picks a free number for itself, with a window manager. Keys do not repeat."""
    server = ("Xvfb", "-displayfd", 1, "-screen", 0, f"{size[0]}x{size[1]}x24", "-fbdir", folder, "-nolisten", "tcp")
    with running(*server, "-r", "-nocursor", "-noreset", stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as xvfb:
        number = xvfb.stdout.readline().decode().strip() if xvfb.stdout else ""
        if not number:
            raise RuntimeError("Xvfb did not start")
        place = Desktop(folder, f":{number}")
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        with running("openbox", "--sm-disable", "--startup", "touch ready", env=place.environment, cwd=folder, **quiet):
            wait_for((folder / "ready").exists, lambda: "openbox did not start")
            yield place


class Viewer:
    def __init__(self, place: Desktop, process: "subprocess.Popen[bytes]", trace: Path) -> None:
        self.desktop, self.process, self.trace = place, process, trace

    @property
    def state(self) -> State:
        return dict(json.loads(self.trace.read_bytes())) if self.trace.exists() else {}

    def until(self, holds: Callable[[State], object]) -> State:
        """The first state in which it holds. A key that is not there yet counts as no."""
        state: State = {}

        def look() -> object:
            nonlocal state
            if self.process.poll() is not None:
                raise RuntimeError(f"the viewer ended with status {self.process.returncode}")
            state = self.state
            try:
                return holds(state)
            except (KeyError, IndexError):
                return False

        wait_for(look, lambda: f"the window stayed at {json.dumps({**state, 'drag_frames': None})}")
        return state

    def settled(self, holds: Callable[[State], object] = bool) -> State:
        """With the final picture on the screen, and no dialog."""
        return self.until(lambda s: s["settled"] and s["active"] == s["title"] and not s["popup"] and holds(s))

    def box(self, name: str) -> tuple[int, int, int, int]:
        left, top, width, height = self.until(lambda s: s["places"][name])["places"][name]
        return left, top, width, height

    def at(self, name: str, across: float = 0.5, down: float = 0.5) -> Point:
        left, top, width, height = self.box(name)
        return left + int(across * width), top + int(down * height)

    def pixels(self, name: str) -> Any:
        left, top, width, height = self.box(name)
        return self.desktop.screen()[top : top + height, left : left + width]

    def point_at(self, point: Point) -> None:
        self.desktop.send("mousemove", *point)
        self.until(lambda s: tuple(s["pointer"]) == point)

    def gesture(self, start: Point, *words: object) -> None:
        """It must end with one release of a button, or one turn of the wheel."""
        self.point_at(start)
        before = self.state["clicks"]
        self.desktop.send(*words)
        self.until(lambda s: s["clicks"] > before)

    def click(self, where: str | Point, button: int = 1) -> None:
        self.gesture(self.at(where) if isinstance(where, str) else where, "click", button)

    def drag(self, start: Point, by: Point, button: int = 1, steps: int = 4) -> None:
        path = [(start[0] + by[0] * step // steps, start[1] + by[1] * step // steps) for step in range(1, steps + 1)]
        moves = [word for point in path for word in ("mousemove", *point)]
        self.gesture(start, "mousedown", button, *moves, "mouseup", button)

    def press(self, *keys: str) -> None:
        self.desktop.send("key", *keys)

    def choose_file(self, title: str, name: str) -> None:
        self.until(lambda s: s["active"] == title and s["focus"] == "fileNameEdit")
        self.press("ctrl+a")
        self.desktop.send("type", "--", name)
        self.until(lambda s: s["texts"]["fileNameEdit"] == name)
        self.press("Return")
        self.until(lambda s: s["active"] == s["title"])


@contextmanager
def viewer(place: Desktop, program: Path, *inputs: object, scratch: Path) -> Iterator[Viewer]:
    """`scratch` holds its trace and its settings."""
    trace = scratch / "trace.json"
    trace.unlink(missing_ok=True)
    own = {"SFUMATO_VIEWER_TRACE": str(trace), "XDG_CONFIG_HOME": str(scratch), "XDG_RUNTIME_DIR": str(scratch)}
    with running(program, "view", *inputs, env={**place.environment, **own}) as process:
        window = Viewer(place, process, trace)
        window.settled()
        yield window
