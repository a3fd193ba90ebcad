"""The viewer: from a move of the mouse to its picture on the screen, against a bare draft frame."""

import json
import math
import shutil
import statistics
import tempfile
from pathlib import Path
from typing import Any

from bench.desktop import Desktop, Viewer, desktop, viewer
from bench.page import duration, table, times, yes_or_no
from bench.session import FULL_SIZE, CommandFailed, Session, run

TARGET = 1.5
MOVES = 180
SECONDS_BETWEEN_MOVES = 1 / 120
WARM_UP_FRAMES = 5  # In which the resolution finds its level.


def inputs(session: Session) -> dict[str, str | Path]:
    if not session.samples:
        return {"Cloud": "demo:cloud", "Scan": "demo:phantom", "Mesh": "demo:gearbox"}
    return {
        "Cloud": session.samples / "acceptance/cloud.json",
        "Chest": session.samples / "data/scan/dicom_chest",
        "Heart": session.samples / "acceptance/heart.json",
    }


def with_one_light(session: Session, given: str | Path) -> Path:
    """`relight` turns every light and a drag moves one. A square picture has the same camera in any wider view."""
    saved = session.new_file(".json")
    session.render(given, "draft", "--size", "64x64", "--save-scene", str(saved))
    scene = json.loads(saved.read_text())
    return session.json_file({**scene, "lights": scene["lights"][:1]})


def circle(window: Viewer) -> list[dict[str, Any]]:
    """Drags round a circle, and returns the pictures that were shown meanwhile."""
    x, y = window.at("picture")
    before = len(window.state["drag_frames"])
    moves: list[object] = []
    for turn in (math.tau * step / MOVES for step in range(1, MOVES + 1)):
        place = x + round(120 * math.sin(turn)), y + round(40 * (1 - math.cos(turn)))
        moves += ["mousemove", *place, "sleep", SECONDS_BETWEEN_MOVES]
    window.gesture((x, y), "mousedown", 1, *moves, "mouseup", 1)
    frames = list(window.settled()["drag_frames"][before:])
    return frames[min(WARM_UP_FRAMES, len(frames) // 3) :]


def row(name: str, frames: list[dict[str, Any]], bare_ms: float) -> list[str]:
    newest = statistics.median(min(frame["input_ms"]) for frame in frames)
    every = statistics.median(age for frame in frames for age in frame["input_ms"])
    rate = 1000 * (len(frames) - 1) / (frames[-1]["at_ms"] - frames[0]["at_ms"])
    width, height = sorted(frame["size"] for frame in frames)[len(frames) // 2]
    figures = [duration(bare_ms / 1000), duration(newest / 1000), times(newest / bare_ms)]
    met = yes_or_no(newest <= TARGET * bare_ms)
    return [name, *figures, met, duration(every / 1000), f"{rate:.0f}", f"{width}×{height}"]


def rows_of(session: Session, place: Desktop, name: str, given: str | Path) -> list[list[str]]:
    scene = with_one_light(session, given)
    with viewer(place, session.program, scene, scratch=place.folder) as window:
        width, height = window.box("picture")[2:]
        orbit = circle(window)
        window.click("Light tool")
        relight = circle(window)
    command = (session.program, "bench", scene, "--quality", "draft", "--size", f"{width}x{height}", "--json")
    bare = json.loads(run(*command)[1])["ms_per_frame"]
    name = f"{name} at {width}×{height}"
    return [row(f"{name}, camera", orbit, bare["orbit"]), row(f"{name}, light", relight, bare["relight"])]


def measure(session: Session) -> str:
    for program in (session.program.with_name("sfumato-viewer"), "Xvfb", "openbox", "xdotool"):
        if not shutil.which(program):
            raise CommandFailed(f"{program} is not installed")
    screen = (1600, 1000) if session.size == FULL_SIZE else (1024, 640)
    with tempfile.TemporaryDirectory() as folder, desktop(Path(folder), screen) as place:
        rows = [row for name, given in inputs(session).items() for row in rows_of(session, place, name, given)]
    headings = ["Dragging", "Bare `draft`", "Input to picture", "Ratio", f"At most {TARGET}×", "Any move"]
    return (
        table([*headings, "Frames a second", "Drawn at"], rows)
        + "\n\nMedians under Xvfb, with about 120 moves a second. *Input to picture* runs from the window's receiving a"
        + "\nmove to its having painted the frame made from that move. *Any move* also counts those that a later one"
        + "\novertook, each until the first frame that includes it. The bare frame is that of `sfumato bench`."
    )
