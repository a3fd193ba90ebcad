"""Meshes, with their modifiers applied: one file for each material."""

from functools import partial
from typing import Any

import numpy as np

from . import glb_file
from .job import Job, is_sheared_or_flat, transform_keys
from .surface_shader import Surface, surface


def _rows(collection: Any, name: str, width: int, dtype: Any = np.float32) -> Any:
    values = np.empty((len(collection), width), dtype)
    collection.foreach_get(name, values.ravel())
    return values


def _corner_normals(mesh: Any) -> Any:
    if hasattr(mesh, "calc_normals_split"):  # Before Blender 4.1.
        mesh.calc_normals_split()
        return _rows(mesh.loops, "normal", 3)
    return _rows(mesh.corner_normals, "vector", 3)


def _color_layer(mesh: Any, name: str) -> Any:
    layers = mesh.color_attributes
    if name:
        return layers.get(name)
    return layers[max(layers.render_color_index, 0)] if layers else None


def _corners(mesh: Any, look: Surface) -> dict[str, Any]:
    """A row for each corner of each face, under glTF's names."""
    vertex = _rows(mesh.loops, "vertex_index", 1, np.int32)[:, 0]
    corners = {"POSITION": _rows(mesh.vertices, "co", 3)[vertex], "NORMAL": _corner_normals(mesh)}
    if look.texture and mesh.uv_layers:
        layer = next((layer for layer in mesh.uv_layers if layer.active_render), mesh.uv_layers[0])
        corners["TEXCOORD_0"] = _rows(layer.data, "uv", 2) * (1, -1) + (0, 1)
    if look.color_attribute is not None and (layer := _color_layer(mesh, look.color_attribute)):
        colors = _rows(layer.data, "color", 4)[:, :3]
        corners["COLOR_0"] = colors[vertex] if layer.domain == "POINT" else colors
    return corners


def _encode(item: Any, slot: int, slots: int, look: Surface, baked: Any) -> bytes | None:
    mesh = item.to_mesh() if item.data.is_editmode else item.data
    mesh.calc_loop_triangles()
    slot_of_face = np.minimum(_rows(mesh.polygons, "material_index", 1, np.int32)[:, 0], slots - 1)
    chosen = slot_of_face[_rows(mesh.loop_triangles, "polygon_index", 1, np.int32)[:, 0]] == slot
    used, triangles = np.unique(_rows(mesh.loop_triangles, "loops", 3, np.int32)[chosen].ravel(), return_inverse=True)
    corners = {name: values[used] for name, values in _corners(mesh, look).items()}
    if baked is not None:
        x, y, z, translation = np.array(baked)[:3].T
        corners["POSITION"] = corners["POSITION"] @ (x, y, z) + translation
        normals = corners["NORMAL"] @ (np.cross(y, z), np.cross(z, x), np.cross(x, y))
        corners["NORMAL"] = normals / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-30)
    a, b, c = corners["POSITION"][triangles.reshape(-1, 3).T]
    return glb_file.encode(corners, triangles, look.texture, look.gloss) if np.cross(b - a, c - a).any() else None


def add_mesh(job: Job, item: Any, matrix: Any) -> None:
    mesh = item.data
    materials = [slot.material for slot in item.material_slots] or [None]
    baked = tuple(map(tuple, matrix)) if is_sheared_or_flat(matrix) else None
    for slot, material in enumerate(materials):
        if (look := job.read(surface, material)) is None:
            continue
        if look.texture and not mesh.uv_layers:
            job.note(item, "it needs a UV map to show a picture")
        if look.color_attribute is not None and not _color_layer(mesh, look.color_attribute):
            job.note(item, f'it has no colour attribute "{look.color_attribute}"')
        detail = mesh.as_pointer(), slot, len(materials), look.texture, look.color_attribute, look.gloss, baked
        file = job.store.file(item, detail, ".glb", partial(_encode, item, slot, len(materials), look, baked))
        if file is None:
            continue
        if not (item.visible_camera and item.visible_shadow) or item.is_shadow_catcher:
            job.note(item, "it shows and casts shadows, whatever its ray visibility, and catches none")
        keys = {"file": file, **look.keys}
        if baked is None:
            keys["transform"] = transform_keys(matrix)
        if item.is_holdout or item.original.holdout_get(view_layer=job.depsgraph.view_layer):
            keys["holdout"] = True
        job.meshes.append(keys)
