"""A frame from Python against the same frame in `sfumato bench`."""

import json
import sys
from pathlib import Path

from bench.page import duration, table, times, yes_or_no
from bench.race import main_race
from bench.session import CommandFailed, Session, run
from bench.turns import by_turns

TARGET = 1.1
TIMER = Path(__file__).parent.parent / "peers/in_python.py"


def row(session: Session, scene: Path, size: tuple[int, int], package: Path) -> list[str]:
    name = f"{size[0]}x{size[1]}"
    words = (sys.executable, TIMER, scene, *size, session.bench(scene, "--size", name)["frames"])
    command, python = by_turns(
        lambda: session.bench(scene, "--size", name)["ms_per_frame"]["orbit"] / 1000,
        lambda: json.loads(run(*words, environment={"PYTHONPATH": str(package)})[1]),
    )
    ratio = python / command
    return [name, duration(command), duration(python), times(ratio), yes_or_no(ratio <= TARGET)]


def measure(session: Session) -> str:
    package = session.program.parent.parent / "python"
    if not any(package.glob("sfumato/_native.*.so")):
        raise CommandFailed("the Python module is not built; run `make everything`")
    scene, (width, height) = session.json_file(main_race(session).scene()), session.size
    rows = [row(session, scene, size, package) for size in ((width, height), (width // 2, height // 2))]
    return table(["The cloud's `orbit` at `preview`", "`sfumato bench`", "Python", "Ratio", f"At most {TARGET}×"], rows)
