"""A city of spot lights in fog: the cost against the cones that a pixel crosses."""

from bench.page import duration, megabytes, table
from bench.session import Session


def row(session: Session, lights: int) -> list[str]:
    stats = session.render(f"demo:city:{lights}", "preview", *session.size_option).stats
    seconds, cones = [stats["seconds"][part] for part in ("lights", "view")], stats["cones_per_pixel"]
    memory = [megabytes(stats[kind]) for kind in ("map_bytes", "peak_memory_bytes")]
    return [f"{lights:,}", f"{cones:.2f}", *map(duration, seconds), duration(sum(seconds) / cones), *memory]


def measure(session: Session) -> str:
    headings = ["Spots", "Cones a pixel", "Lights", "View", "Both, over cones a pixel", "Maps", "Peak memory"]
    return table(headings, [row(session, lights) for lights in (30, 300, 3000)])
