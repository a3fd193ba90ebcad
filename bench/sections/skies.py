"""A cloud under a sky, and a cloud with multiple scattering, beside Cycles at the same score."""

import dataclasses
import math

from bench import runners
from bench.page import duration, table, times, yes_or_no
from bench.race import Race, given_race
from bench.session import CommandFailed, Session

SCENES = {"cloud-sky": "Environment map", "cloud-multiple": "Multiple scattering"}
SCORED_SAMPLES = 32
TIMED_SAMPLES = 2
TARGET = 100


def rows(session: Session, title: str, race: Race) -> list[list[str]]:
    full = dataclasses.replace(race, size=session.size)
    cycles = runners.cycles(session, race, SCORED_SAMPLES)
    start_up = runners.run_blender(session, dataclasses.replace(race, size=(16, 9)), "CYCLES", 1)[1]
    per_sample = (runners.run_blender(session, full, "CYCLES", TIMED_SAMPLES)[1] - start_up) / TIMED_SAMPLES
    found = []
    for quality in ("preview", "final"):
        score = runners.sfumato(session, race, quality).decibels
        seconds = session.render(session.json_file(full.scene()), quality, runs=5).seconds
        samples = math.ceil(SCORED_SAMPLES * 10 ** ((score - cycles.decibels) / 10))
        against = start_up + samples * per_sample
        ours = [f"{title}, `{quality}`", f"{score:.1f} dB", duration(seconds)]
        theirs = [f"{cycles.decibels:.1f} dB", f"{samples:,}", duration(against)]
        found.append([*ours, *theirs, times(against / seconds), yes_or_no(against / seconds >= TARGET)])
    return found


def measure(session: Session) -> str:
    if session.samples is None:
        raise CommandFailed("it needs the real scenes and their references")
    folder = session.samples / "acceptance"
    found = [row for name, title in SCENES.items() for row in rows(session, title, given_race(folder, name))]
    cycles = [f"Cycles at {SCORED_SAMPLES} spp", "Spp for our score", "Its time"]
    return table(["Scene", "Score", "Whole process", *cycles, "Ratio", f"{TARGET}× met"], found)
