"""Volume objects, smoke domains, and meshes that are filled with fog."""

import math
import tempfile
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from mathutils import Matrix, Vector

from . import vdb_file
from .job import Job, Json, is_sheared_or_flat, transform_keys
from .nodes import output_node
from .volume_shader import Medium, default_media, media

SCALAR_GRIDS = ("FLOAT", "DOUBLE", "INT", "INT64", "BOOLEAN", "MASK")
SMOKE_GRIDS = ("density", "flame", "heat", "temperature")

# Cycles draws a file's voxels this much further along each axis than OpenVDB has them. The add-on follows it, so that
# a volume stays where the artist put it.
HALF_A_VOXEL = Vector((0.5, 0.5, 0.5))


def add_box(job: Job, medium: Medium, corners: Any, matrix: Any, scale: float = 1) -> None:
    low, high = np.min(corners, axis=0), np.max(corners, axis=0)
    if np.all(low < high):
        box = {"min": low.tolist(), "max": high.tolist()}
        job.volumes.append({"box": box, **medium.keys(scale), "transform": transform_keys(matrix)})


def _material(item: Any) -> Any:
    return item.material_slots[0].material if item.material_slots else None


def _shown_media(job: Job, item: Any, matrix: Any, grids: list[str]) -> list[Medium]:
    if matrix.determinant() == 0:
        return []
    output = output_node(job, _material(item))
    found = media(output, grids) if output else default_media(grids)
    if not found:
        job.note(item, "nothing shows; give it a material with a volume shader that uses one of its grids")
    if found and is_sheared_or_flat(matrix):
        job.note(item, "a volume is drawn without its shear")
    if any(medium.grid is None for medium in found):
        job.note(item, "what follows no grid in its material fills its whole bounding box")
    return found


def _grid_keys(item: Any, medium: Medium, file: str, matrix: Any, scale: float = 1) -> Json:
    keys = {"file": file, **medium.keys(scale), "transform": transform_keys(matrix)}
    if getattr(getattr(_material(item), "cycles", None), "volume_interpolation", None) == "CUBIC":
        keys["interpolation"] = "cubic"
    return keys


def _saved(volume: Any) -> bytes | None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "volume.vdb")
        return path.read_bytes() if volume.grids.save(str(path)) else None


def add_volume_object(job: Job, item: Any, matrix: Any) -> None:
    volume = item.data
    if not volume.grids.load():  # Until then, `frame_filepath` is empty.
        job.note(item, f"cannot read its file: {volume.grids.error_message}")
        return
    if not volume.grids:  # Before or after a sequence.
        return
    grids = {grid.name: grid for grid in reversed(volume.grids) if grid.data_type in SCALAR_GRIDS}
    file = volume.grids.frame_filepath
    if not file or item.modifiers:
        file = job.store.file(item, volume.as_pointer(), ".vdb", lambda: _saved(volume))
    if not file:
        job.note(item, "Blender could not write its grids")
        return
    # In object space, a volume looks as thick however it is scaled.
    stretch = (matrix.to_3x3() @ Vector((1, 1, 1))).length / math.sqrt(3)
    scale = 1 / stretch if volume.render.space == "OBJECT" and stretch else 1
    namesakes = Counter(grid.name for grid in volume.grids)
    for medium in _shown_media(job, item, matrix, sorted(grids)):
        if medium.grid is None:
            add_box(job, medium, item.bound_box, matrix, scale)
            continue
        offset = grids[medium.grid].matrix_object.to_3x3() @ HALF_A_VOXEL
        if namesakes[medium.grid] > 1:
            medium.grid += "[0]"
        job.volumes.append(_grid_keys(item, medium, file, matrix @ Matrix.Translation(offset), scale))


def gas_domain(item: Any) -> Any:
    domains = (m.domain_settings for m in item.modifiers if m.type == "FLUID" and m.fluid_type == "DOMAIN")
    return next((domain for domain in domains if domain.domain_type == "GAS"), None)


def _smoke_file(item: Any, domain: Any, name: str) -> bytes | None:
    """Taken from Blender, not from its cache, so that every cache format, noise and adaptive domains are alike."""
    source = getattr(domain, f"{name}_grid")
    size = np.array(domain.domain_resolution) * (domain.noise_scale if domain.use_noise and name != "heat" else 1)
    if not 0 < len(source) == size.prod():
        return None
    values = np.empty(len(source), np.float32)
    source.foreach_get(values)
    centre, half = np.array(item.data.texspace_location), np.array(item.data.texspace_size)
    voxel_size = 2 * half / size
    return vdb_file.encode(name, values.reshape(size[::-1]).T, voxel_size, centre - half + voxel_size / 2)


def add_smoke(job: Job, item: Any, domain: Any, matrix: Any) -> None:
    if not len(domain.density_grid):
        job.note(item, "there is no smoke at this frame; bake the domain")
        return
    for medium in _shown_media(job, item, matrix, list(SMOKE_GRIDS)):
        if (name := medium.grid) is None:
            add_box(job, medium, item.bound_box, matrix)
        elif file := job.store.file(item, name, ".vdb", partial(_smoke_file, item, domain, name)):
            job.volumes.append(_grid_keys(item, medium, file, matrix))


def _uniform_media(job: Job, material: Any) -> list[Medium]:
    output = output_node(job, material)
    return media(output) if output else []


def add_fog(job: Job, item: Any, matrix: Any) -> None:
    """For the volume shaders of a mesh."""
    found = [medium for slot in item.material_slots for medium in job.read(_uniform_media, slot.material)]
    if not found or matrix.determinant() == 0:
        return
    corners = np.array(item.bound_box)
    vertices = np.empty((len(item.data.vertices), 1, 3), np.float32)
    item.data.vertices.foreach_get("co", vertices.ravel())
    if is_sheared_or_flat(matrix) or not np.isclose(vertices, corners, atol=1e-5).all(axis=2).any(axis=0).all():
        job.note(item, "its volume fills its bounding box; for its own shape, use a Mesh to Volume modifier")
    for medium in found:
        add_box(job, medium, corners, matrix)
