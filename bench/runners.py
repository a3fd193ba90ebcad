"""Runs one renderer on a race. A result is kept, so the sections of one run share it."""

import dataclasses
import functools
import math
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyopenvdb

from bench.race import Race, dense_density, read_density, reference_of, world_corners, world_from_index
from bench.session import Session, run

PEERS = Path(__file__).parent / "peers"


@dataclass(frozen=True)
class Result:
    seconds: float  # Of the whole process.
    decibels: float


def scored(session: Session, race: Race, picture: Path, seconds: float) -> Result:
    return Result(seconds, session.decibels(picture, reference_of(session, race)))


@functools.cache
def sfumato(session: Session, race: Race, quality: str) -> Result:
    rendered = session.render(session.json_file(race.scene()), quality, runs=5)
    return scored(session, race, rendered.picture, rendered.seconds)


def with_cubic_voxels(session: Session, volume: str) -> Path:
    """vdb_render refuses a rotation that was rounded to single precision, so such a grid is copied with it mended."""
    if np.ptp(read_density(volume).transform.voxelSize()) == 0:
        return Path(volume)
    matrix = world_from_index(volume)
    left, sizes, right = np.linalg.svd(matrix[:3, :3])
    matrix[:3, :3] = sizes.mean() * left @ right
    grid, copy = read_density(volume).copy(), session.new_file(".vdb")
    grid.transform = pyopenvdb.createLinearTransform(matrix.T.tolist())
    pyopenvdb.write(str(copy), grid)
    return copy


@functools.cache
def vdb_render(session: Session, race: Race, voxels_per_step: float) -> Result:
    width, height = race.size
    voxel_size = read_density(race.volume).transform.voxelSize()[0]
    options = {
        "-name": ["density"],
        "-res": [f"{width}x{height}"],
        "-fov": [2 * math.degrees(math.atan(math.tan(math.radians(race.fov / 2)) * width / height))],  # Horizontal.
        "-translate": race.position,
        "-lookat": race.look_at,
        # It points at the sun, and has no phase function.
        "-light": [*(-d for d in race.sun_direction), *(e / (4 * math.pi) for e in race.irradiance)],
        "-scatter": [race.scattering * voxel_size] * 3,
        "-absorb": [0] * 3,
        "-gain": [0],
        "-cutoff": [1e-5],  # Its default leaves deep shadows grey.
        "-step": [voxels_per_step],
        "-shadowstep": [voxels_per_step],
    }
    words = [word for name, values in options.items() for word in (name, ",".join(map(str, np.asarray(values))))]
    volume, picture = with_cubic_voxels(session, race.volume), session.new_file(".exr")
    return scored(session, race, picture, run("vdb_render", volume, picture, *words)[0])


def job_file(session: Session, race: Race, picture: Path, **settings: object) -> Path:
    return session.json_file({**dataclasses.asdict(race), "picture": str(picture), **settings})


def run_blender(session: Session, race: Race, engine: str, samples: int, *launcher: str) -> tuple[Path, float]:
    """The picture, and the seconds of the whole process."""
    forward = np.subtract(race.look_at, race.position) / math.dist(race.look_at, race.position)
    depths = (world_corners(race.volume) - race.position) @ forward
    picture = session.new_file(".exr")
    job = job_file(session, race, picture, engine=engine, samples=samples, near=depths.min(), far=depths.max())
    command = ("blender", "-b", "--factory-startup", "--python-exit-code", 1, "-P", PEERS / "in_blender.py", "--", job)
    return picture, run(*launcher, *command)[0]


def cycles(session: Session, race: Race, samples: int) -> Result:
    return scored(session, race, *run_blender(session, race, "CYCLES", samples))


def eevee(session: Session, race: Race, samples: int) -> Result:
    return scored(session, race, *run_blender(session, race, "BLENDER_EEVEE", samples, "xvfb-run", "--auto-servernum"))


def mitsuba(session: Session, race: Race, samples: int) -> Result:
    """It reads no VDB, so it is handed a dense array, and is not charged for making that."""
    first, density = dense_density(race.volume)
    array, picture = session.new_file(".npy"), session.new_file(".exr")
    np.save(array, density)

    index_from_cube = np.diag([*density.shape, 1.0])
    index_from_cube[:3, 3] = first - 0.5
    world_from_cube = world_from_index(race.volume) @ index_from_cube
    job = job_file(session, race, picture, samples=samples, array=str(array), world_from_cube=world_from_cube.tolist())
    return scored(session, race, picture, run(sys.executable, PEERS / "in_mitsuba.py", job)[0])
