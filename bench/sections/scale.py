"""Time and memory from a million to a hundred million voxels."""

from bench.page import duration, megabytes, table
from bench.session import Session


def row(session: Session, voxels: int) -> list[str]:
    scene = session.json_file({"version": 1, "volumes": [{"procedural": {"shape": "cloud", "voxels": voxels}}]})
    rendered = session.render(scene, "preview", *session.size_option)
    parts = [duration(rendered.stats["seconds"][part]) for part in ("load", "lights", "view")]
    whole = [duration(rendered.seconds), f"{1e9 * rendered.seconds / voxels:.0f} ns"]
    return [f"{voxels:,}", *parts, *whole, megabytes(rendered.stats["peak_memory_bytes"]), megabytes(12 * voxels + 2e8)]


def measure(session: Session) -> str:
    headings = ["Occupied voxels", "Making it", "Lights", "View", "Whole process", "A voxel", "Peak memory", "Target"]
    return table(headings, [row(session, 10**power) for power in (6, 7, 8)])
