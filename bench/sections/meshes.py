"""See-through meshes against VTK's depth peeling, and the cost of ten times the triangles."""

from functools import partial
from pathlib import Path

import numpy as np

from bench.page import duration, megabytes, table, times, yes_or_no
from bench.session import FULL_SIZE, Session, run
from bench.turns import by_turns

TARGETS = {"lit": 3, "curvature": 1.5}


def against_vtk(session: Session, samples: Path) -> str:
    scene = samples / "acceptance/heart.json"
    side = 1000 * session.size[0] // FULL_SIZE[0]
    size = ("--size", f"{side}x{side}")
    peer = (samples / "peers/vtk_peer.py", scene, session.new_file(".png"), *size)
    styled = [("--set", f"meshes.0.style={style}", "--set", f"meshes.1.style={style}") for style in TARGETS]
    vtk, *ours = by_turns(
        lambda: float(run("xvfb-run", "--auto-servernum", *peer)[1].split()[-1]) / 1000,
        *(partial(session.bench, scene, *size, *options) for options in styled),
    )
    rows = []
    for (style, target), figures in zip(TARGETS.items(), ours, strict=True):
        orbit, relight = (figures["ms_per_frame"][motion] / 1000 for motion in ("orbit", "relight"))
        verdict = [times(vtk / orbit), f"{target:g}×", yes_or_no(vtk / orbit >= target)]
        rows.append([f"`{style}`", duration(orbit), duration(relight), duration(vtk), *verdict])
    return (
        table(["The heart's style", "`orbit`", "`relight`", "VTK", "Faster by", "Target", "Met"], rows)
        + f"\n\n318,000 triangles at {side}×{side} and `preview`. VTK has plain transparency and no shadows, by dual"
        + " depth peeling on Mesa's llvmpipe.\n\n"
    )


def nested_tori(session: Session, steps: int) -> Path:
    """A binary PLY file of three tori, each of 4 x steps x steps triangles."""
    v, u = np.meshgrid(np.arange(steps) * 2 * np.pi / steps, np.arange(2 * steps) * np.pi / steps, indexing="ij")
    around = np.stack([np.cos(u), np.sin(u), 0 * u], -1)
    normals = around * np.cos(v)[..., None] + np.sin(v)[..., None] * [0, 0, 1]
    vertices = np.stack([np.dstack([around + radius * normals, normals]) for radius in (0.2, 0.35, 0.5)])
    here = np.arange(vertices.size // 6).reshape(3, *u.shape)
    right, below = np.roll(here, -1, 2), np.roll(here, -1, 1)
    corners = np.stack([here, right, below, below, right, np.roll(right, -1, 1)], -1).reshape(-1, 3)
    faces = np.zeros(len(corners), [("count", "u1"), ("corners", "<i4", 3)])
    faces["count"], faces["corners"] = 3, corners
    properties = "".join(f"property float {name}\n" for name in ("x", "y", "z", "nx", "ny", "nz"))
    header = (
        f"ply\nformat binary_little_endian 1.0\nelement vertex {here.size}\n{properties}"
        f"element face {len(faces)}\nproperty list uchar int vertex_indices\nend_header\n"
    )
    path = session.new_file(".ply")
    path.write_bytes(header.encode() + vertices.astype("<f4").tobytes() + faces.tobytes())
    return path


def cost_of(session: Session, steps: int) -> tuple[float, float, float]:
    """The seconds of an orbit's frame and of the whole process, and the peak memory."""
    scene = session.json_file(
        {
            "version": 1,
            "camera": {"position": [0, -3, 4], "look_at": [0, 0, 0], "fov": 30},
            "lights": [{"type": "sun", "direction": [0.4, 0.3, -0.8], "irradiance": 3}],
            "meshes": [{"file": str(nested_tori(session, steps)), "opacity": 0.3, "style": "curvature"}],
        }
    )
    whole = session.render(scene, "preview", *session.size_option)
    orbit = session.bench(scene, *session.size_option)["ms_per_frame"]["orbit"] / 1000
    return orbit, whole.seconds, whole.stats["peak_memory_bytes"]


def measure(session: Session) -> str:
    steps = [count * session.size[0] // FULL_SIZE[0] for count in (158, 500)]
    few, many = (cost_of(session, count) for count in steps)
    rows = [
        [f"{12 * count**2:,}", duration(orbit), duration(whole), megabytes(memory)]
        for count, (orbit, whole, memory) in zip(steps, (few, many), strict=True)
    ]
    rows.append(["Growth (at most 10×)", *(times(b / a) for a, b in zip(few, many, strict=True))])
    growth = table(["Triangles, in the `curvature` style", "`orbit`", "Whole process", "Peak memory"], rows)
    return (against_vtk(session, session.samples) if session.samples else "") + growth
