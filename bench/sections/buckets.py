"""The thesis's test of the bucketed k-buffer: 32 full-screen quads, in 1 to 32 shapes."""

import random
from pathlib import Path

from bench.page import duration, table, times
from bench.session import FULL_SIZE, Session

QUADS = 32


def scene_of(session: Session, shapes: int) -> Path:
    """The quads lie at random depths, and each shape has as many as any other."""
    seeded = random.Random(shapes)
    lines = []
    for quad in range(QUADS):
        if quad % (QUADS // shapes) == 0:
            lines.append(f"o shape{quad}")
        z = seeded.uniform(-1, 1)
        lines += [f"v {x} {y} {z}" for x, y in [(-4, -4), (4, -4), (4, 4), (-4, 4)]] + ["f -4 -3 -2 -1"]
    mesh = session.new_file(".obj")
    mesh.write_text("\n".join(lines) + "\n")
    side = 512 * session.size[0] // FULL_SIZE[0]
    scene = {
        "version": 1,
        "image": {"width": side, "height": side, "samples": 1},
        "camera": {"position": [0, 0, 4], "look_at": [0, 0, 0], "fov": 20},
        "ambient": 1,
        "lights": [],
        "meshes": [{"file": str(mesh), "opacity": 0.1, "style": "curvature"}],
    }
    return session.json_file(scene)


def row(session: Session, shapes: int) -> list[str]:
    scene = scene_of(session, shapes)

    def seconds(setting: str) -> float:
        runs = [session.render(scene, "preview", "--set", setting) for _ in range(3)]
        return min(float(run.stats["seconds"]["view"]) for run in runs)

    plain = seconds("meshes.0.style=lit")
    bucketed, brute = (seconds(f"meshes.0.curvature.search={search}") for search in ("buckets", "all"))
    return [str(shapes), duration(plain), duration(bucketed), duration(brute), times(brute / bucketed)]


def measure(session: Session) -> str:
    headings = ["Shapes", "Plain transparency", "`curvature`, bucketed", "`curvature`, brute force", "Gain"]
    return (
        table(headings, [row(session, 2**power) for power in range(6)])
        + "\n\nThe whole view pass, for 8.4 million fragments at 512×512. The thesis gained 2 to 5 times on a GPU."
    )
