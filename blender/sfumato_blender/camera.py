"""From Blender's view and projection to a camera, a picture and the part of it that is wanted."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from mathutils import Vector

from .job import Job, Json
from .pipe import RendererError

Rectangle = tuple[int, int, int, int]  # Left, top, width and height, in pixels.


@dataclass
class Framing:
    """Sfumato's camera is centred and its pixels are square, so a shifted view is a region of a larger picture."""

    camera: Json
    size: tuple[int, int]
    region: Rectangle
    wanted_width: int

    def applied_to(self, scene: Json) -> Json:
        image = {**scene["image"], "width": self.size[0], "height": self.size[1]}
        return {**scene, "camera": self.camera, "image": image}

    def for_blender(self, values: Any) -> Any:
        """The region's pixels from the bottom row up, and as wide as Blender's are."""
        width = values.shape[1]
        if width == self.wanted_width:
            return values[::-1]
        columns = np.clip((np.arange(self.wanted_width) + 0.5) * width / self.wanted_width - 0.5, 0, width - 1)
        left, share = columns.astype(int), (columns % 1).astype(np.float32)[:, None]
        return (values[:, left] * (1 - share) + values[:, np.minimum(left + 1, width - 1)] * share)[::-1]


def frame(world_from_camera: Any, projection: Any, width: int, height: int, part: Rectangle | None = None) -> Framing:
    """`projection` is an OpenGL one that fills `width` by `height` pixels."""
    left, top, part_width, part_height = part or (0, 0, width, height)
    square_width = max(round(height * projection[1][1] / projection[0][0]), 1)
    stretch = square_width / width if abs(square_width - width) > 1 else 1
    width, left = round(width * stretch), round(left * stretch)
    region_width = max(min(round(part_width * stretch), width - left), 1)

    position, rotation = world_from_camera.translation, world_from_camera.to_3x3().normalized()
    if projection[3][3]:
        # The viewport's parallel rays start well behind its eye, at the near plane.
        near = (projection[2][3] + 1) / projection[2][2]
        offset = Vector((-projection[0][3] / projection[0][0], -projection[1][3] / projection[1][1], -near))
        position = position + rotation @ offset
        lens = {"ortho_height": 2 / projection[1][1]}
    else:
        to_right, to_top = round(projection[0][2] * width), round(projection[1][2] * height)
        lens = {"fov": 2 * math.degrees(math.atan((1 + abs(to_top) / height) / projection[1][1]))}
        width, height = width + abs(to_right), height + abs(to_top)
        left, top = left + max(to_right, 0), top + max(-to_top, 0)
    look_at = (np.array(position, float) - np.array(rotation.col[2], float)).tolist()
    camera = {"position": list(position), "look_at": look_at, "up": list(rotation.col[1]), **lens}
    return Framing(camera, (width, height), (left, top, region_width, part_height), part_width)


def render_size(render: Any) -> tuple[int, int]:
    percent = render.resolution_percentage
    return max(render.resolution_x * percent // 100, 1), max(render.resolution_y * percent // 100, 1)


def render_border(render: Any) -> Rectangle:
    width, height = render_size(render)
    if not render.use_border:
        return 0, 0, width, height
    # In single precision, so as to land on the pixels that Blender does.
    shares = np.array([render.border_min_x, render.border_max_x, render.border_min_y, render.border_max_y], np.float32)
    left, right, bottom, top = (int(edge) for edge in shares * np.array([width, width, height, height], np.float32))
    return left, height - top, right - left, top - bottom


def frame_render(job: Job, camera: Any) -> Framing:
    if camera is None or camera.type != "CAMERA":
        raise RendererError("the scene has no camera; add one")
    camera = camera.evaluated_get(job.depsgraph)
    if camera.data.type == "PANO":
        job.note(camera, "a panorama is drawn in perspective")
    if camera.data.dof.use_dof:
        job.note(camera, "depth of field is left out")
    render = job.depsgraph.scene_eval.render
    width, height = render_size(render)
    projection = camera.calc_matrix_camera(
        job.depsgraph, x=width, y=height, scale_x=render.pixel_aspect_x, scale_y=render.pixel_aspect_y
    )
    return frame(camera.matrix_world, projection, width, height, render_border(render))
