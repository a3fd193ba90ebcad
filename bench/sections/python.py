"""A frame from Python against the same frame in `sfumato bench`."""

import json
import statistics
import sys
from pathlib import Path

from bench.page import duration, table, times
from bench.race import main_race
from bench.session import CommandFailed, Session, run

ROUNDS = 3
TARGET = 1.1
TIMER = Path(__file__).parent.parent / "peers/in_python.py"


def row(session: Session, name: str, scene: str | Path, package: Path) -> list[str]:
    command, python = [], []
    for _ in range(ROUNDS):  # By turns, so that both meet the same machine.
        figures = session.bench(scene, *session.size_option)
        command.append(figures["ms_per_frame"]["orbit"] / 1000)
        words = (sys.executable, TIMER, scene, *session.size, figures["frames"])
        python.append(json.loads(run(*words, environment={"PYTHONPATH": str(package)})[1]))
    ratio = statistics.median(ours / theirs for ours, theirs in zip(python, command, strict=True))
    medians = (duration(statistics.median(seconds)) for seconds in (command, python))
    return [name, *medians, times(ratio), "yes" if ratio <= TARGET else "**no**"]


def measure(session: Session) -> str:
    package = session.program.parent.parent / "python"
    if not any(package.glob("sfumato/_native.*.so")):
        raise CommandFailed("the Python module is not built; run `make everything`")
    scenes: dict[str, str | Path] = {
        "Cloud": session.json_file(main_race(session).scene()),
        "`demo:shafts`": "demo:shafts",
    }
    rows = [row(session, name, scene, package) for name, scene in scenes.items()]
    return table(["`orbit` at `preview`", "`sfumato bench`", "Python", "Ratio", f"At most {TARGET}×"], rows)
