"""Turns the arrays in a scene's entries into data that the library holds, and names like files."""

import functools
import json
import weakref
from collections.abc import Callable, Hashable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sfumato import _native
from sfumato._arguments import real_array
from sfumato._native import InputError, MemoryFile

MOST_NUMBERS = 2**33  # The library's limit. It is checked here too, since a broadcast array of any size costs nothing.
PLACEMENT_KEYS = ("voxel_size", "spacing", "world_from_voxel")
MESH_KEYS = ("vertices", "faces", "colors")

# By content, since an array may be changed in place, or made again with the same numbers.
_held: "weakref.WeakValueDictionary[Hashable, MemoryFile]" = weakref.WeakValueDictionary()


@functools.cache
def scene_schema() -> dict[str, Any]:
    schema: dict[str, Any] = json.loads(_native.scene_schema())
    return schema


@functools.cache
def _scan_keys() -> frozenset[str]:
    keys = scene_schema()["properties"]["volumes"]["items"]["properties"]
    return frozenset(key for key, about in keys.items() if "Only for a scan" in about["description"])


def _content_of(array: NDArray[Any]) -> Hashable:
    in_memory_order = array.ravel(order="K")
    return array.dtype.str, array.shape, array.strides, _native.fingerprint(in_memory_order.view(np.uint8))


def _hold(key: str, content: Hashable, make: Callable[[], MemoryFile]) -> MemoryFile:
    try:
        return _held.get(content) or _held.setdefault(content, make())
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def _within_limit(value: object, key: str) -> NDArray[Any]:
    array = real_array(value, key)
    if not 0 < array.size <= MOST_NUMBERS:
        raise ValueError(f"{key}: its shape is {array.shape}, and it must hold from 1 to {MOST_NUMBERS} numbers")
    return array


def _voxels(value: object, key: str, is_scan: bool = False) -> NDArray[Any]:
    array = _within_limit(value, key)
    if array.ndim != 3:
        raise ValueError(f"{key}: expected an array with 3 dimensions, not one of shape {array.shape}")
    if np.ma.is_masked(value):
        shown = np.ma.compressed(value)
        array = np.ma.filled(value, np.nanmin(shown) if is_scan and shown.size > 0 else 0)
    if array.dtype.kind == "b":
        array = array.astype(np.uint8)
    if array.itemsize > 8:
        array = array.astype(np.float64)
    # Such as a big-endian file that is mapped, or one member of a packed record.
    if not array.dtype.isnative or not array.flags.aligned or any(step % array.itemsize for step in array.strides):
        array = array.astype(array.dtype.newbyteorder("="))
    return array


def _placement(entry: Mapping[str, Any], prefix: str) -> tuple[float, ...]:
    """Three rows of four."""
    given = [key for key in PLACEMENT_KEYS if entry.get(key) is not None]
    if len(given) > 1:
        raise ValueError(f"{prefix}{given[1]}: it cannot be given with {given[0]}; remove one")
    matrix = np.eye(3, 4)
    for key in given:
        numbers = real_array(entry[key], prefix + key)
        if key == "world_from_voxel":
            is_affine = numbers.shape == (3, 4) or (numbers.shape == (4, 4) and numbers[3].tolist() == [0, 0, 0, 1])
            if not is_affine or not np.isfinite(numbers).all():
                raise ValueError(f"{prefix}{key}: expected a 4x4 matrix of finite numbers whose last row is 0, 0, 0, 1")
            matrix[:] = numbers[:3]
        elif numbers.shape in ((), (3,)) and np.isfinite(numbers).all() and (numbers > 0).all():
            matrix[:, :3] *= numbers
        else:
            raise ValueError(f"{prefix}{key}: expected a number above 0, or three of them")
    return tuple(matrix.ravel().tolist())


def hold_scan(array: object, key: str, placing: Mapping[str, Any], prefix: str) -> MemoryFile:
    """`placing` may have one of PLACEMENT_KEYS, which a fault names after `prefix`."""
    voxels, matrix = _voxels(array, key, is_scan=True), _placement(placing, prefix)
    return _hold(key, ("scan", _content_of(voxels), matrix), lambda: MemoryFile.scan(voxels, matrix))


def _hold_medium(entry: Mapping[str, Any], prefix: str) -> MemoryFile:
    key, given, matrix = prefix + "array", entry["array"], _placement(entry, prefix)
    if not isinstance(given, Mapping):
        grids = {"density": _voxels(given, key)}
    elif given and all(isinstance(name, str) and name.isprintable() and name for name in given):
        grids = {name: _voxels(array, f"{key}.{name}") for name, array in given.items()}
    else:
        raise ValueError(f'{key}: expected grids by name, such as {{"density": ..., "temperature": ...}}')
    content = "medium", tuple((name, _content_of(array)) for name, array in grids.items()), matrix
    return _hold(key, content, lambda: MemoryFile.medium(grids, matrix))


def _rows(entry: Mapping[str, Any], prefix: str, key: str, widths: tuple[int, ...]) -> NDArray[Any]:
    if key not in entry:
        raise ValueError(f'{prefix}{key}: it is missing; a mesh from arrays needs "vertices" and "faces"')
    array = _within_limit(entry[key], prefix + key)
    if array.ndim != 2 or array.shape[1] not in widths:
        shapes = " or ".join(f"(n, {width})" for width in widths)
        raise ValueError(f"{prefix}{key}: expected an array of shape {shapes}, not {array.shape}")
    return array


def _hold_mesh(entry: Mapping[str, Any], prefix: str) -> MemoryFile:
    vertices, faces = _rows(entry, prefix, "vertices", (3,)), _rows(entry, prefix, "faces", (3, 4))
    if faces.dtype.kind not in "iu":
        raise TypeError(f"{prefix}faces: expected integers, not {faces.dtype}")
    if faces.min() < 0 or faces.max() >= len(vertices):
        raise ValueError(f"{prefix}faces: each number must name one of the {len(vertices)} vertices, counted from 0")
    if faces.shape[1] == 4:
        faces = faces[:, [0, 1, 2, 0, 2, 3]]
    colors: NDArray[Any] = np.empty(0)
    if entry.get("colors") is not None:
        colors = _rows(entry, prefix, "colors", (3, 4))[:, :3]
        if len(colors) != len(vertices):
            raise ValueError(f"{prefix}colors: there are {len(colors)} for {len(vertices)} vertices; give one for each")
        if colors.dtype.kind in "iu" and (colors.dtype == np.uint8 or colors.max() > 1):
            colors = np.where(colors <= 10, colors / (255 * 12.92), np.abs((colors / 255 + 0.055) / 1.055) ** 2.4)
    vertices, colors = (np.ascontiguousarray(np.require(array, np.float32, "A")) for array in (vertices, colors))
    faces = np.ascontiguousarray(np.require(faces, np.int64, "A"))
    for key, array in (("vertices", vertices), ("colors", colors)):
        if not np.isfinite(array).all():
            raise ValueError(f"{prefix}{key}: some are not finite; mend them")
    content = "mesh", *map(_content_of, (vertices, faces, colors))
    return _hold(prefix + "faces", content, lambda: MemoryFile.mesh(vertices, faces, colors))


def hold_entry(entry: Mapping[str, Any], key: str) -> tuple[dict[str, Any], MemoryFile] | None:
    """The entry with a `file` in place of its arrays, and that file. None if it has no arrays."""
    steps, prefix = key.replace("[", ".").split("."), key + "."
    is_mesh, is_labels = steps[0] == "meshes" and len(steps) == 2, steps[-1] == "labels"
    if not (is_mesh or is_labels or (steps[0] == "volumes" and len(steps) == 2)):
        return None
    used: tuple[str, ...]
    if "array" in entry:
        used = ("array", *PLACEMENT_KEYS)
    elif is_mesh and ("vertices" in entry or "faces" in entry):
        used = MESH_KEYS
    else:
        return None
    if "file" in entry:
        raise ValueError(f'{prefix}{used[0]}: it cannot be given with "file"; remove one')
    if used == MESH_KEYS:
        held = _hold_mesh(entry, prefix)
    elif is_mesh and "level" not in entry:
        raise ValueError(f'{prefix}array: a mesh from voxels needs a "level"; or else give "vertices" and "faces"')
    elif is_mesh or is_labels or not _scan_keys().isdisjoint(entry):
        held = hold_scan(entry["array"], prefix + "array", entry, prefix)
    else:
        held = _hold_medium(entry, prefix)
    return {"file": held.name} | {name: value for name, value in entry.items() if name not in used}, held
