"""A city of spot lights in fog: the cost against the cones that a pixel crosses."""

from typing import Any

from bench.page import duration, megabytes, table, times
from bench.session import Session

COUNTS = (30, 300, 3000)


def row(lights: int, stats: dict[str, Any], first: dict[str, Any]) -> list[str]:
    cones = f"{stats['cones_per_pixel']:.3g} ({times(stats['cones_per_pixel'] / first['cones_per_pixel'])})"
    now, then = stats["seconds"], first["seconds"]
    passes = [f"{duration(now[part])} ({times(now[part] / then[part])})" for part in ("lights", "view")]
    return [f"{lights:,}", cones, *passes, megabytes(stats["map_bytes"]), megabytes(stats["peak_memory_bytes"])]


def measure(session: Session) -> str:
    stats = {n: session.render(f"demo:city:{n}", "preview", *session.size_option).stats for n in COUNTS}
    rows = [row(count, stats[count], stats[COUNTS[0]]) for count in COUNTS]
    headings = ["Spots", "Cones a pixel", "Lights", "View", "Maps", "Peak memory"]
    return table(headings, rows) + "\n\nIn brackets is the growth from the first row."
