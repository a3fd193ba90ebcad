"""Writes tables into the marked blocks of a Markdown page, and leaves the rest of it alone."""

import os
import platform
import re
from collections.abc import Iterable, Sequence
from pathlib import Path


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """The first column is set left, and the figures right."""
    rule = ["---"] + ["---:"] * (len(headings) - 1)
    return "\n".join(f"| {' | '.join(row)} |" for row in (headings, rule, *rows))


def duration(seconds: float) -> str:
    if seconds >= 1:
        return f"{seconds:.1f} s" if seconds >= 10 else f"{seconds:.2f} s"
    return f"{1000 * seconds:.0f} ms" if seconds >= 0.01 else f"{1000 * seconds:.1f} ms"


def yes_or_no(is_met: bool) -> str:
    return "yes" if is_met else "**no**"


def times(ratio: float) -> str:
    return f"{ratio:.0f}×" if ratio >= 20 else f"{ratio:.2f}×" if ratio < 2 else f"{ratio:.1f}×"


def megabytes(count: float) -> str:
    return f"{count / 1e6:,.0f} MB" if count >= 1e7 else f"{count / 1e6:.1f} MB"


def machine() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return f"{len(os.sched_getaffinity(0))} logical cores of {model[1] if model else platform.machine()}"


def replace_block(page: Path, name: str, text: str) -> None:
    """A block that the page lacks is added at its end."""
    start, end = f"<!-- bench {name} -->", f"<!-- end {name} -->"
    before, found, rest = (page.read_text() if page.exists() else "").partition(start)
    _, closed, after = rest.partition(end)
    if found and not closed:
        raise ValueError(f"{page}: {start} has no {end}")
    if not found:
        before, after = before + "\n", "\n"
    page.write_text(f"{before}{start}\n{text}\n{end}{after}")
