"""What each way of storing transmittance costs in accuracy, time and memory."""

import json
from pathlib import Path

from bench.page import duration, megabytes, table
from bench.session import Session

SCENES = ("cloud", "cloud-dense", "smoke", "bunny")
ENCODINGS: dict[str, dict[str, object]] = {
    "cosines, unweighted": {"encoding": "cosine", "density_weight": 1},
    "cosines, weighted": {"encoding": "cosine"},
    "knots": {"encoding": "knots"},
}
SUN = '{"type": "sun", "direction": [0.8, -0.45, -0.25], "irradiance": 15}'


def scenes_and_references(session: Session) -> dict[str, tuple[Path, Path]]:
    if session.samples:
        folder = session.samples / "acceptance"
        return {name: (folder / f"{name}.json", folder / f"reference/{name}.exr") for name in SCENES}
    scene = session.new_file(".json")
    changes = ("image.samples=1", "image.background=transparent", "multiple_scattering=false", f"lights=[{SUN}]")
    plain = [f"--set={change}" for change in changes]
    session.render("demo:cloud", "draft", *session.size_option, *plain, "--save-scene", str(scene))
    return {"demo:cloud": (scene, session.sparse_reference(scene))}


def cell(session: Session, scene: Path, reference: Path, shadows: dict[str, object]) -> str:
    rendered = session.render(scene, "final", "--set", f"shadows={json.dumps(shadows)}")
    cost = f"{duration(rendered.stats['seconds']['lights'])}, {megabytes(rendered.stats['map_bytes'])}"
    return f"{session.decibels(rendered.picture, reference):.1f} dB, {cost}"


def measure(session: Session) -> str:
    scenes = scenes_and_references(session)
    rows = [
        [f"{count} {name}", *(cell(session, *pair, {**shadows, "coefficients": count}) for pair in scenes.values())]
        for name, shadows in ENCODINGS.items()
        for count in (4, 8, 16)
    ]
    return (
        table(["Encoding", *scenes], rows)
        + "\n\nEach cell has the score at `final`, the time of the light passes, and the memory of the maps."
    )
