"""The world's light and its fog."""

import math
from typing import Any

import numpy as np
from mathutils import Matrix

from .images import image_file
from .job import Job, Json, rgb
from .nodes import Node, output_node
from .volume_shader import media
from .volumes import add_box

# With +Z up, the middle of Sfumato's map faces +Y, and that of Blender's faces +X.
MAP_ROTATION_DEGREES = -90


def _map_rotation_degrees(texture: Node) -> float:
    mapping, socket = texture.source("Vector")
    if not socket.is_output or mapping.kind == "TEX_COORD" and socket.name == "Generated":
        return MAP_ROTATION_DEGREES
    if mapping.kind != "MAPPING":
        mapping.note("is passed over")
        return MAP_ROTATION_DEGREES
    x, y, z = mapping.color("Rotation")
    if x or y or np.any(mapping.color("Scale") != 1):
        mapping.note("only turns the world about Z")
    return MAP_ROTATION_DEGREES + math.degrees(z if mapping.node.vector_type == "TEXTURE" else -z)


def _daylight(sky: Node) -> Json:
    sky.note("is drawn as Sfumato's own daylight, whose brightness differs; adjust the Strength")
    if sky.node.sky_type in ("PREETHAM", "HOSEK_WILKIE"):
        x, y, z = sky.node.sun_direction
        height, bearing = math.atan2(z, math.hypot(x, y)), math.atan2(x, y)
    else:
        height, bearing = sky.node.sun_elevation, sky.node.sun_rotation
    return {"daylight": {"sun_height": min(max(math.degrees(height), -10), 90)}, "rotation": -math.degrees(bearing)}


def _environment(shader: Node, weight: float) -> Json | None:
    if shader.kind not in ("BACKGROUND", "EMISSION"):
        shader.note("is left out of the world")
        return None
    color = shader.value("Color").times(weight * shader.number("Strength"))
    if not np.any(color.factor > 0):
        return None
    if (texture := color.texture) is None:
        return {"radiance": rgb(color.factor)}
    keys = {"scale": rgb(color.factor), "up": [0, 0, 1]}
    if texture.kind == "TEX_SKY":
        return keys | _daylight(texture)
    if texture.kind != "TEX_ENVIRONMENT" or texture.node.projection != "EQUIRECTANGULAR":
        texture.note("is left out; use an equirectangular Environment Texture")
        return None
    file = image_file(texture, ("HDR", "OPEN_EXR", "PNG", "JPEG"))
    return {"file": file, "rotation": _map_rotation_degrees(texture), **keys} if file else None


def _corners_of_everything(depsgraph: Any) -> Any:
    """Of a cube twice as wide as all objects together, the lights and cameras included."""
    points = [np.zeros((1, 3))]
    for instance in depsgraph.object_instances:
        matrix = np.array(instance.matrix_world)
        points.append(np.array(instance.object.bound_box) @ matrix[:3, :3].T + matrix[:3, 3])
    low, high = np.vstack(points).min(axis=0), np.vstack(points).max(axis=0)
    return (low + high) / 2 + np.array([[-1], [1]]) * np.max(high - low)


def add_world(job: Job, world: Any) -> None:
    output = output_node(job, world)
    if output is None:
        if world and any(world.color):
            job.lights.append({"type": "environment", "radiance": rgb(world.color)})
        return
    for shader, weight in output.shaders("Surface"):
        if keys := _environment(shader, weight):
            job.lights.append({"type": "environment", **keys})
    for medium in media(output):
        job.note(world, "its volume fills a box round the scene, so suns and the sky shine into it")
        add_box(job, medium, _corners_of_everything(job.depsgraph), Matrix())
