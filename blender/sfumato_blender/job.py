"""What the parts of a translation share."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

import numpy as np
from mathutils import Matrix

from .store import Store

Json = dict[str, Any]
Meaning = TypeVar("Meaning")


@dataclass
class Job:
    depsgraph: Any
    store: Store
    lights: list[Json] = field(default_factory=list)
    volumes: list[Json] = field(default_factory=list)
    meshes: list[Json] = field(default_factory=list)
    notes: dict[str, None] = field(default_factory=dict)  # In order, and each once.
    _read: dict[tuple[Any, Any], Any] = field(default_factory=dict)

    def read(self, reader: "Callable[[Job, Any], Meaning]", material: Any) -> Meaning:
        """Reads a material once, however many thousands of instances have it."""
        if (reader, material) not in self._read:
            self._read[reader, material] = reader(self, material)
        return cast(Meaning, self._read[reader, material])

    def note(self, owner: Any, text: str) -> None:
        """Tells the artist what was left out or approximated."""
        self.notes[f'{owner.bl_rna.name} "{owner.name}": {text}'] = None


def rgb(color: Any) -> list[float]:
    return [max(float(channel), 0.0) for channel in color[:3]]


def transform_keys(matrix: Any) -> Json:
    """The nearest that a scale, a rotation and a translation come to a matrix."""
    translation, rotation, scale = matrix.decompose()
    degrees = [math.degrees(angle) for angle in rotation.to_euler("XYZ")]
    return {"scale": list(scale), "rotate": degrees, "translate": list(translation)}


def is_sheared_or_flat(matrix: Any) -> bool:
    given = np.array(matrix.to_3x3())
    nearest = np.array(Matrix.LocRotScale(*matrix.decompose()).to_3x3())
    return bool(np.any(np.linalg.norm(given - nearest, axis=0) >= 1e-4 * np.linalg.norm(given, axis=0)))
