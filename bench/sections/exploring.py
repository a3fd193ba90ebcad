"""Selective diffusion: a step against copying memory, and a solve against converting the scan."""

import json
import os
import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from bench.page import duration, table, times, yes_or_no
from bench.session import FULL_SIZE, Session, run
from bench.turns import by_turns

TOUCHED_BYTES = 10  # A step reads a voxel's fluence and β, and writes its new fluence.
STEPS = 40
TRACHEA = "-7.5,-15.9,198.2"


def explore(session: Session, *words: object) -> dict[str, Any]:
    stats = session.new_file(".json")
    run(session.program, "explore", *words, "--stats", stats)
    figures: dict[str, Any] = json.loads(stats.read_text())
    return figures


def copy_seconds(count: int) -> float:
    """On every core, as a step is."""
    cores = len(os.sched_getaffinity(0))
    sources, targets = (np.array_split(np.ones(count, np.uint8), cores) for _ in range(2))
    seconds = []
    with ThreadPoolExecutor(cores) as pool:
        for _ in range(9):
            start = time.perf_counter()
            list(pool.map(np.copyto, targets, sources))
            seconds.append(time.perf_counter() - start)
    return statistics.median(seconds)


def step_row(session: Session, side: int) -> list[str]:
    """Strokes light every brick from the start."""
    scan = session.new_file(".npy")
    np.save(scan, np.random.default_rng(1).integers(100, 110, (side,) * 3, np.uint8))
    lines = range(4, side, 8)
    seeds = [{"stroke": [[0, y, z], [side - 1, y, z]]} for z in lines for y in lines]
    keys = {"seeds": seeds, "range": {"low": 0, "high": 104}, "width": 2, "blur": 0, "threshold": 1}
    scene = session.json_file({"volumes": [{"file": str(scan), "exploration": keys}]})
    figures, copy = by_turns(
        lambda: explore(session, scene, "--set", f"steps={STEPS}"), lambda: copy_seconds(TOUCHED_BYTES * side**3)
    )
    assert figures["voxels_reached"] == side**3
    step = figures["seconds"]["step"]
    size = figures["fluence_bytes"] / side**3
    met = yes_or_no(step <= 2 * copy and size <= 12)
    return [f"{side}³", duration(step), duration(copy), times(step / copy), f"{size:.1f}", met]


def airway(session: Session) -> str:
    series = session.samples / "data/scan/dicom_chest" if session.samples else None
    if not series or not series.exists():
        return ""
    figures = explore(session, series, "--seed", TRACHEA, "-o", session.new_file(".nii.gz"))
    convert = run("dcm2niix", "-o", session.scratch, series)[0]
    solve, whole = figures["seconds"]["solve"], figures["seconds"]["total"]
    return (
        f"\n\nThe airway of a chest CT, {figures['millilitres']:.0f} ml, is solved in {duration(solve)} and"
        f" {figures['iterations']} iterations.\nThe whole command, from DICOM to mask, takes {duration(whole)}."
        f" `dcm2niix` takes {duration(convert)} to convert the same series."
    )


def measure(session: Session) -> str:
    sides = (256, 512) if session.size == FULL_SIZE else (128,)
    headings = ["Grid, all lit", "A step", "Copying the bytes that it touches", "Ratio", "Bytes a voxel", "Met"]
    targets = "\n\nThe targets are at most twice the copy, and 12 bytes a voxel."
    return table(headings, [step_row(session, side) for side in sides]) + targets + airway(session)
