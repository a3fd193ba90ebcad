"""The error in mean brightness of multiple scattering, against the path tracer."""

import dataclasses
import math
from pathlib import Path

import OpenImageIO as oiio

from bench.page import table
from bench.race import Race, framed_race, main_race
from bench.session import Session

VOLUMES = {"Smoke": "smoke.vdb", "Bunny": "bunny_256.vdb", "Dragon": "dragon_with_xform.vdb"}
MATERIALS = ((0.5, 0), (0.5, 0.8), (0.9, 0.5), (0.999, 0), (0.999, 0.8))  # Albedo and anisotropy.
SUNS = {"front": (-0.4, -0.45, -0.8), "back": (0.3, -0.3, 0.9)}  # The camera looks along -Z.


def brightness(picture: Path) -> float:
    return float(oiio.ImageBuf(str(picture)).get_pixels(oiio.FLOAT)[..., :3].mean())


def error(session: Session, race: Race, albedo: float, anisotropy: float, sun: tuple[float, ...]) -> str:
    lit = dataclasses.replace(
        race,
        scattering=race.scattering * albedo,
        absorption=race.scattering * (1 - albedo),
        anisotropy=anisotropy,
        sun_direction=sun,
        irradiance=(3, 3, 3),
        multiple_scattering=True,
    )
    # Dark media have short paths, and need many to find the few that matter.
    samples = ("--set", f"image.samples={16 if albedo < 0.7 else 3}")
    scene = session.json_file(lit.scene())
    ours, traced = (brightness(session.render(scene, quality, *samples).picture) for quality in ("final", "reference"))
    return f"{100 * (ours / traced - 1):+.1f}%"


def measure(session: Session) -> str:
    side = math.isqrt(session.size[0] * session.size[1]) // 24
    if session.samples is None:
        files = {"Cloud": Path(main_race(session).volume)}
    else:
        files = {name: session.samples / "data/vdb" / file for name, file in VOLUMES.items()}
    races = [framed_race(file, (side, side)).seen_from((0, 0.1, 1)) for file in files.values()]
    rows = [
        [f"{albedo}, {g}", *(error(session, race, albedo, g, sun) for race in races for sun in SUNS.values())]
        for albedo, g in MATERIALS
    ]
    return table(["Albedo, anisotropy", *(f"{name}, {sun}" for name in files for sun in SUNS)], rows)
