"""Suns, points and spots, in the units of Cycles."""

import math
import struct
import zlib
from typing import Any

import bpy
import numpy as np

from .job import Job, Json, rgb
from .nodes import output_node

WIDEST_CONE = math.radians(179)

# Blender 4 made area lights brighter, and turned a spot from a disc, which dims toward its edge, into a ball.
AREA_INTENSITY_PER_WATT = 1 / 4 if bpy.app.version < (4, 0, 0) else 1 / math.pi
SPOTS_ARE_DISCS = bpy.app.version < (4, 0, 0)


def _power(job: Job, light: Any) -> Any:
    power = np.array(light.color) * light.energy * 2 ** getattr(light, "exposure", 0)
    if getattr(light, "use_temperature", False):
        power *= light.temperature_color
    if output := output_node(job, light):
        emitters = [(shader, weight) for shader, weight in output.shaders("Surface") if shader.kind == "EMISSION"]
        power *= sum(weight * shader.color("Color") * shader.number("Strength") for shader, weight in emitters)
    return power


def _cone(angle: float, blend: float) -> Json:
    """Blender's blend is a share of the way from the edge's cosine to 1, and Sfumato's softness one of the angle."""
    half = min(angle, WIDEST_CONE) / 2
    inner = math.acos(min(math.cos(half) + (1 - math.cos(half)) * blend, 1))
    return {"angle": math.degrees(2 * half), "softness": max(1 - inner / half, 0)}


def _cosine_picture(angle_degrees: float, side: int = 128) -> bytes:
    """A linear PNG of the cosine to a cone's axis, over the square round the cone."""
    slopes = ((np.arange(side) + 0.5) * 2 / side - 1) * math.tan(math.radians(angle_degrees) / 2)
    rows = (65535 / np.sqrt(1 + slopes**2 + slopes[:, None] ** 2)).astype(">u2")
    chunks = (
        b"IHDR" + struct.pack(">IIB4x", side, side, 16),
        b"IDAT" + zlib.compress(b"".join(b"\0" + row.tobytes() for row in rows)),
        b"IEND",
    )
    framed = (struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


def add_light(job: Job, item: Any, matrix: Any) -> None:
    light = item.data
    power = _power(job, light)
    if np.any(power < 0):
        job.note(item, "negative light is left out")
    position, axes = np.array(matrix.translation, float), matrix.to_3x3().normalized()
    direction = -np.array(axes.col[2], float)
    if not np.any(power > 0) or not (direction.any() or light.type == "POINT"):
        return
    if light.type == "SUN":
        job.lights.append({"type": "sun", "direction": direction.tolist(), "irradiance": rgb(power)})
        return
    keys = {"type": "point", "position": position.tolist(), "intensity": rgb(power / (4 * math.pi))}
    if light.type == "SPOT":
        keys |= _cone(light.spot_size, light.spot_blend)
        if SPOTS_ARE_DISCS:
            keys["texture"] = job.store.file(light, keys["angle"], ".png", lambda: _cosine_picture(keys["angle"]))
        if not math.isclose(min(matrix.to_scale()), max(matrix.to_scale()), rel_tol=1e-3):
            job.note(item, "its cone is drawn round, whatever its scale")
    elif light.type == "AREA":
        job.note(item, "an area light is drawn as a wide spot, with sharp shadows")
        keys |= {"intensity": rgb(power * AREA_INTENSITY_PER_WATT), **_cone(light.spread, 1)}
    if "angle" in keys:
        keys |= {"type": "spot", "look_at": (position + direction).tolist()}
    job.lights.append(keys)
