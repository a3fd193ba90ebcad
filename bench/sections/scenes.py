"""The gain over vdb_render on other volumes, and from other directions."""

from bench import runners
from bench.page import duration, table, times
from bench.race import Race, framed_race, main_race
from bench.session import Session

VOLUMES = {"Smoke": "smoke.vdb", "Bunny": "bunny_256.vdb", "Dragon": "dragon_with_xform.vdb"}
DIRECTIONS = {"along Z": (0, 0, 1), "from above": (0.05, 1, 0.05), "along a diagonal": (-1, 1, -1)}


def row(session: Session, name: str, race: Race) -> list[str]:
    peer = runners.vdb_render(session, race, 1)
    ours = runners.sfumato(session, race, "preview")
    milliseconds = session.bench(session.json_file(race.scene()))["ms_per_frame"]
    seconds = (ours.seconds, milliseconds["relight"] / 1000, milliseconds["orbit"] / 1000)
    gains = [f"{duration(each)}, {times(peer.seconds / each)}" for each in seconds]
    return [name, f"{duration(peer.seconds)}, {peer.decibels:.1f} dB", f"{ours.decibels:.1f} dB", *gains]


def measure(session: Session) -> str:
    cloud = main_race(session)
    races = {"Cloud": cloud} | {f"Cloud, {name}": cloud.seen_from(way) for name, way in DIRECTIONS.items()}
    if session.samples:
        races |= {
            name: framed_race(session.samples / "data/vdb" / file, session.size) for name, file in VOLUMES.items()
        }
    rows = [row(session, name, race) for name, race in races.items()]
    return table(["Scene", "`vdb_render`", "`preview`", "Whole process", "`relight`", "`orbit`"], rows)
