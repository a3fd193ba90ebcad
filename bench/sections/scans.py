"""Scans against VTK's ray caster, and the cost of editing a transfer function."""

from pathlib import Path

from bench.page import duration, table, times
from bench.session import Session, run

SHADOWS = ("--set", "volumes.0.shading=shadows", "--set", "ambient=0.2")
UNSHADED = ("--set", "volumes.0.shading=none")


def vtk_seconds(session: Session, peer: Path, scene: Path, *options: str) -> float:
    command = (peer, scene, session.new_file(".png"), "--mapper", "cpu", *session.size_option, *options)
    return float(run("xvfb-run", "--auto-servernum", *command)[1].split()[-1]) / 1000


def row(session: Session, name: str, scene: str | Path, shaded: bool, vtk: float | None) -> list[str]:
    figures = session.bench(scene, *session.size_option, *(SHADOWS if shaded else UNSHADED))["ms_per_frame"]
    orbit, edit = figures["orbit"] / 1000, (figures["transfer"] or 0) / 1000
    against = [duration(vtk), times(vtk / orbit), "6×" if shaded else "10×"] if vtk else ["", "", ""]
    edited = [duration(edit), times(edit / orbit)] if edit else ["", ""]
    return [name, "`shadows`" if shaded else "`none`", duration(orbit), *against, *edited]


def measure(session: Session) -> str:
    rows = []
    for name in ("vessels", "engine") if session.samples else ():
        assert session.samples
        scene, peer = session.samples / f"acceptance/{name}.json", session.samples / "peers/vtk_peer.py"
        rows.append(row(session, name, scene, False, vtk_seconds(session, peer, scene)))
        rows.append(row(session, name, scene, True, vtk_seconds(session, peer, scene, "--shade")))
    rows += [row(session, "`demo:phantom`", "demo:phantom", shaded, None) for shaded in (False, True)]
    headings = ["Scan", "Shading", "`orbit`", "VTK", "Faster by", "Target", "After an edit", "In `orbit` frames"]
    return (
        table(headings, rows)
        + "\n\nAt `preview`. VTK is its fixed-point CPU ray caster at two samples a voxel; against `shadows` it has"
        + " gradient shading and no shadows. An edit moves every point of the transfer function, and may cost three"
        + " `orbit` frames."
    )
