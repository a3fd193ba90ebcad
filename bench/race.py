"""The kind of scene that every peer can draw: one grey, isotropic volume under one sun, with Y up.

Cycles can also draw it with absorption, anisotropy, multiple scattering, and an environment in place of the sun.
"""

import dataclasses
import functools
import itertools
import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyopenvdb

from bench.session import Session

Vector = tuple[float, ...]


@dataclass(frozen=True)
class Race:
    volume: str
    scattering: float
    position: Vector
    look_at: Vector
    size: tuple[int, int]
    fov: float = 32
    sun_direction: Vector = (-0.3, -0.6, -0.74)
    irradiance: Vector = (14, 12.5, 10.5)
    given_reference: str | None = None
    absorption: float = 0
    anisotropy: float = 0
    multiple_scattering: bool = False
    environment: str | None = None
    environment_scale: float = 1

    def scene(self) -> dict[str, Any]:
        sun = {"type": "sun", "direction": self.sun_direction, "irradiance": self.irradiance}
        sky = {"type": "environment", "file": self.environment, "scale": self.environment_scale}
        matter = {"scattering": self.scattering, "absorption": self.absorption, "anisotropy": self.anisotropy}
        return {
            "version": 1,
            "image": {"width": self.size[0], "height": self.size[1], "samples": 1},
            "camera": {"position": self.position, "look_at": self.look_at, "fov": self.fov},
            "lights": [sky if self.environment else sun],
            "volumes": [{"file": self.volume, **matter}],
            "multiple_scattering": self.multiple_scattering,
        }

    def seen_from(self, direction: Vector) -> "Race":
        """From as far away, in another direction."""
        arm = np.multiply(direction, math.dist(self.position, self.look_at) / math.hypot(*direction))
        return dataclasses.replace(self, position=tuple(arm + self.look_at), given_reference=None)


@functools.cache
def read_density(volume: str) -> Any:
    return pyopenvdb.read(volume, "density")


def dense_density(volume: str) -> tuple[Any, Any]:
    """The index of its first voxel, and an array that has an empty voxel to spare on every side."""
    low, high = read_density(volume).evalActiveVoxelBoundingBox()
    first, density = np.subtract(low, 1), np.zeros(np.subtract(high, low) + 3, np.float32)
    read_density(volume).copyToArray(density, tuple(first.tolist()))
    return first, density


def world_from_index(volume: str) -> Any:
    """A 4 x 4 matrix, for column vectors."""
    transform = read_density(volume).transform
    origin, *ends = (transform.indexToWorld(tuple(corner)) for corner in (np.zeros(3), *np.identity(3)))
    return np.vstack([np.column_stack([*np.subtract(ends, origin), origin]), (0, 0, 0, 1)])


def world_corners(volume: str) -> Any:
    """Of the upright box round the occupied voxels."""
    first, density = dense_density(volume)
    matrix = world_from_index(volume)
    points = (np.argwhere(density > 0) + first) @ matrix[:3, :3].T + matrix[:3, 3]
    return np.array(list(itertools.product(*zip(points.min(axis=0), points.max(axis=0), strict=True))))


def framed_race(volume: Path, size: tuple[int, int]) -> Race:
    """The volume fills the picture's height, and is about as thick to light as the main race's cloud."""
    corners = world_corners(str(volume))
    centre, extent = corners.mean(axis=0), np.ptp(corners, axis=0)
    distance = (extent[1] / math.tan(math.radians(Race.fov / 2)) + extent[[0, 2]].mean()) / 2
    _, density = dense_density(str(volume))
    scattering = 40 / extent.max() / float(density[density > 0].mean())
    race = Race(str(volume), scattering, tuple(centre + (0, 0, distance)), tuple(centre), size)
    return race.seen_from((1, 0.15, 0.4))


def write_cloud(path: Path) -> None:
    """Billows upon billows, with about 300,000 voxels. The peers need a file, which `demo:cloud` does not have."""
    random = np.random.default_rng(1)
    x, y, z = np.ogrid[-80:80, -30:70, -80:80]
    billows = [(np.array([0.0, 0.0, along]), 26.0) for along in (-32, 0, 32)]
    for centre, radius in billows:
        if radius > 6:
            for outward in random.normal((0, 0.5, 0), 1, (7, 3)):
                billows.append((centre + 0.9 * radius * outward / np.linalg.norm(outward), 0.45 * radius))
    density = np.zeros((160, 100, 160), np.float32)
    for (cx, cy, cz), radius in billows:
        depth = radius + 2 - np.sqrt((x - cx) ** 2 + (y - cy) ** 2 + (z - cz) ** 2)
        np.maximum(density, np.clip(depth / 4, 0, 1), out=density)
    grid = pyopenvdb.FloatGrid()
    grid.name = "density"
    grid.copyFromArray(density)
    pyopenvdb.write(str(path), grid)


@functools.cache
def main_race(session: Session) -> Race:
    if session.samples is None:
        write_cloud(session.scratch / "cloud.vdb")
        return framed_race(session.scratch / "cloud.vdb", session.size)
    race = given_race(session.samples / "acceptance", "race")
    return race if session.size == race.size else dataclasses.replace(race, size=session.size, given_reference=None)


def given_race(folder: Path, name: str) -> Race:
    """A scene file that has a reference picture, at that picture's size."""
    scene = json.loads((folder / f"{name}.json").read_text())
    camera, light, volume = scene["camera"], scene["lights"][0], scene["volumes"][0]
    return Race(
        volume=str(folder / volume["file"]),
        scattering=volume["scattering"],
        position=tuple(camera["position"]),
        look_at=tuple(camera["look_at"]),
        size=(scene["image"]["width"], scene["image"]["height"]),
        fov=camera["fov"],
        sun_direction=tuple(light.get("direction", Race.sun_direction)),
        irradiance=tuple(light.get("irradiance", Race.irradiance)),
        given_reference=str(folder / f"reference/{name}.exr"),
        absorption=volume.get("absorption", 0),
        anisotropy=volume.get("anisotropy", 0),
        multiple_scattering=scene.get("multiple_scattering", False),
        environment=str(folder / light["file"]) if "file" in light else None,
        environment_scale=light.get("scale", 1),
    )


@functools.cache
def reference_of(session: Session, race: Race) -> Path:
    if race.given_reference:
        return Path(race.given_reference)
    return session.sparse_reference(session.json_file(race.scene()))
