"""The speed ratios that the project aims at."""

import math
from functools import partial
from typing import Any

from bench import runners
from bench.page import duration, table, times, yes_or_no
from bench.race import Race, main_race
from bench.session import Session
from bench.turns import by_turns

MOTIONS = ("orbit", "relight")


def frame_seconds(figures: dict[str, Any], motion: str) -> float:
    return float(figures["ms_per_frame"][motion]) / 1000


def row(what: str, seconds: float, against: float, target: float) -> list[str]:
    met = yes_or_no(against / seconds >= target)
    return [what, duration(seconds), duration(against), times(against / seconds), f"{target:g}×", met]


def with_eight_suns(race: Race) -> dict[str, Any]:
    directions = [(math.cos(turn), -0.7, math.sin(turn)) for turn in (0.3 + i * math.tau / 8 for i in range(8))]
    share = [channel / 8 for channel in race.irradiance]
    return {**race.scene(), "lights": [{"type": "sun", "direction": d, "irradiance": share} for d in directions]}


def shafts_row(session: Session) -> list[str]:
    scene = session.samples / "acceptance/shafts.json" if session.samples else "demo:shafts"
    orbit = frame_seconds(session.bench(scene, *session.size_option), "orbit")
    reference = session.render(scene, "reference", *session.size_option).stats["seconds"]
    return row("Light shafts, `orbit`, against `reference`", orbit, reference["lights"] + reference["view"], 50)


def measure(session: Session) -> str:
    race = main_race(session)
    scene = session.json_file(race.scene())
    peer = runners.vdb_render(session, race, 1)
    preview, final = (runners.sfumato(session, race, quality) for quality in ("preview", "final"))
    best, avx2, scalar, one_thread, two_threads, many_suns = by_turns(
        *(partial(session.bench, scene, simd=simd) for simd in (None, "avx2", "scalar")),
        *(partial(session.bench, scene, "--threads", count) for count in ("1", "2")),
        partial(session.bench, session.json_file(with_eight_suns(race))),
    )
    capped = [avx2] if avx2["simd"] != best["simd"] else []

    rows = [
        row(f"Whole process, `preview` ({preview.decibels:.1f} dB)", preview.seconds, peer.seconds, 25),
        row(f"Whole process, `final` ({final.decibels:.1f} dB)", final.seconds, peer.seconds, 10),
        row("A frame with the light moving, `relight`", frame_seconds(best, "relight"), peer.seconds, 150),
        row("A frame with the camera moving, `orbit`", frame_seconds(best, "orbit"), peer.seconds, 300),
    ]
    for what, fast, slow, target in [
        (f"The best instruction set ({best['simd']}) against scalar", best, scalar, 5),
        *(("Capped at AVX2 against scalar", each, scalar, 3) for each in capped),
        ("Two threads against one", two_threads, one_thread, 1.8),
    ]:
        rows += [row(f"{what}, `{m}`", frame_seconds(fast, m), frame_seconds(slow, m), target) for m in MOTIONS]

    one_sun, eight_suns = frame_seconds(best, "orbit"), frame_seconds(many_suns, "orbit")
    verdict = [
        f"{times(eight_suns / one_sun)} slower",
        "at most 1.3×",
        yes_or_no(eight_suns <= 1.3 * one_sun),
    ]
    rows += [
        ["Eight suns against one, `orbit`", duration(eight_suns), duration(one_sun), *verdict],
        shafts_row(session),
    ]

    rates = [f"{f['view_samples_per_second_per_core'] / 1e6:.0f} with {f['simd']}" for f in (best, *capped, scalar)]
    return (
        table(["Measure", "Time", "Against", "Faster by", "Target", "Met"], rows)
        + f"\n\nThe first four rows are against `vdb_render` with 1-voxel steps, which scores {peer.decibels:.1f} dB."
        + f"\nMillions of view samples a second on each core: {', '.join(rates)}."
    )
