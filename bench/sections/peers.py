"""Time against error on one cloud, for Sfumato and each peer."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from bench import runners
from bench.page import duration, table, times
from bench.race import Race, main_race
from bench.runners import Result
from bench.session import CommandFailed, Session

PLOT = "images/time-against-error.png"

# A renderer, how its one setting reads, and the values to try.
ENTRANTS: list[tuple[str, Callable[[Session, Race, Any], Result], str, tuple[object, ...]]] = [
    ("Sfumato", runners.sfumato, "`{}`", ("preview", "final")),
    ("vdb_render", runners.vdb_render, "{}-voxel steps", (2, 1)),
    ("Cycles", runners.cycles, "{} spp", (4, 16)),
    ("EEVEE", runners.eevee, "{} spp", (1,)),
    ("Mitsuba 3", runners.mitsuba, "{} spp", (1, 4)),
]


def plot(results: dict[str, list[Result]], path: Path) -> None:
    figure = Figure(figsize=(7, 3.6), layout="tight")
    axes = figure.subplots()
    for name, points in results.items():
        axes.plot([p.seconds for p in points], [p.decibels for p in points], "o-", label=name)
    axes.set(xscale="log", xlabel="Seconds, whole process", ylabel="PSNR against the reference (dB)")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110)


def measure(session: Session) -> str:
    race = main_race(session)
    preview = runners.sfumato(session, race, "preview")
    results: dict[str, list[Result]] = {}
    rows = []
    for name, runner, wording, settings in ENTRANTS:
        for setting in settings:
            label = f"{name}, {wording.format(setting)}"
            try:
                result = runner(session, race, setting)
            except CommandFailed as failure:
                if runner is runners.sfumato:
                    raise
                print(f"{label}: {failure}", file=sys.stderr)
                rows.append([label, "did not run", "", ""])
                break
            results.setdefault(name, []).append(result)
            slower = times(result.seconds / preview.seconds)
            rows.append([label, duration(result.seconds), f"{result.decibels:.1f} dB", slower])
    plot(results, session.page.parent / PLOT)
    figures = table(["Renderer", "Whole process", "Score", "Time over `preview`"], rows)
    return f"{figures}\n\n![Each renderer's score against its time]({PLOT})"
