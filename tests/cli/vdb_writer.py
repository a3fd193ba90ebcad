"""Writes the VDB files that pyopenvdb cannot: other types, maps, versions and compressions, and streams."""

import struct
import zlib
from dataclasses import dataclass

import numpy as np

NONE, ZIP, ACTIVE_ONLY = 0, 1, 2
DTYPES = {"half": "<f2", "float": "<f4", "double": "<f8", "int32": "<i4", "int64": "<i8", "mask": "?"}


@dataclass
class Grid:
    """values[i, j, k] is voxel (i, j, k), and active unless it is 0. Sides are multiples of 8, up to 128."""

    values: np.ndarray
    name: str = "density"
    type: str = "float"
    half: bool = False
    compression: int = NONE
    map: tuple = ("UniformScaleMap", [1] * 12 + [0.5] * 3)


def _string(text):
    return struct.pack("<I", len(text)) + text.encode()


def _mask(bits):
    return np.packbits(bits.ravel(), bitorder="little").tobytes()


def _node_values(grid, values):
    active_only = grid.compression & ACTIVE_ONLY
    layout = b"\0" if active_only else b"\6"
    stored = (values[values != 0] if active_only else values).astype("<f2" if grid.half else DTYPES[grid.type])
    if not grid.compression & ZIP or (grid.half and stored.size == 0):
        return layout + stored.tobytes()
    packed = zlib.compress(stored.tobytes())
    if len(packed) < stored.nbytes:
        return layout + struct.pack("<q", len(packed)) + packed
    return layout + struct.pack("<q", -stored.nbytes) + stored.tobytes()


def _branch(grid, side, places):
    children = np.zeros((side,) * 3, bool)
    children[tuple(np.transpose(places))] = True
    return _mask(children) + bytes(side**3 // 8) + _node_values(grid, np.zeros(side**3))


def _shape_and_voxels(grid):
    places = list(np.ndindex(*(side // 8 for side in grid.values.shape)))
    shape = struct.pack("<I", grid.compression)
    shape += (
        struct.pack("<I", 1) + _string("is_saved_as_half_float") + _string("bool") + struct.pack("<I?", 1, grid.half)
    )
    shape += _string(grid.map[0]) + np.array(grid.map[1], "<f8").tobytes()
    shape += struct.pack("<i", 1) + np.zeros(1, DTYPES[grid.type]).tobytes() + struct.pack("<II3i", 0, 1, 0, 0, 0)
    shape += _branch(grid, 32, [(0, 0, 0)]) + _branch(grid, 16, places)
    voxels = b""
    for place in places:
        leaf = grid.values[tuple(slice(8 * i, 8 * i + 8) for i in place)]
        shape += _mask(leaf != 0)
        voxels += _mask(leaf != 0)
        voxels += struct.pack("<3i", *(8 * i for i in place)) if grid.type == "mask" else _node_values(grid, leaf)
    return shape, voxels


def encode(grids, stream=False, version=224):
    data = struct.pack("<qIII?", 0x56444220, version, 10, 0, not stream) + b"00000000-0000-0000-0000-000000000000"
    data += struct.pack("<Ii", 0, len(grids))
    for grid in grids:
        data += _string(grid.name) + _string(f"Tree_{grid.type}_5_4_3" + "_HalfFloat" * grid.half) + _string("")
        shape, voxels = _shape_and_voxels(grid)
        offsets = len(data) + 24 + np.cumsum([0, len(shape), len(voxels)])
        data += (bytes(24) if stream else struct.pack("<3q", *offsets)) + shape + voxels
    return data
