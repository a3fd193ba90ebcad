"""Writes one dense grid as OpenVDB, since not every Blender has a Python module for that."""

import struct
from typing import Any

import numpy as np

FILE_VERSION = 224
ALL_VALUES_FOLLOW = 6
LEAF = np.dtype([("active", "u1", 64), ("layout", "u1"), ("values", "<f4", 512)])


def _string(text: str) -> bytes:
    return struct.pack("<I", len(text.encode())) + text.encode()


def _bits(mask: Any) -> Any:
    return np.packbits(mask, axis=-1, bitorder="little")


def _blocks(values: Any, side: int) -> Any:
    """An array of cubes with this side, padded with zeros."""
    padded = np.pad(values, [(0, -length % side) for length in values.shape])
    x, y, z = (length // side for length in padded.shape)
    return padded.reshape(x, side, y, side, z, side).transpose(0, 2, 4, 1, 3, 5)


def _branch(children: Any) -> bytes:
    """An inner node with these children and no active tiles."""
    no_tiles = bytes(children.size // 8) + bytes([ALL_VALUES_FOLLOW]) + bytes(4 * children.size)
    return bytes(_bits(children.ravel())) + no_tiles


def encode(name: str, values: Any, voxel_size: Any, first_voxel: Any) -> bytes | None:
    """values[i, j, k] lies at first_voxel + (i, j, k) x voxel_size, up to 4096 a side. None if all are 0."""
    leaves = _blocks(values, 8)
    lower = _blocks(leaves.any(axis=(3, 4, 5)), 16)
    upper = _blocks(lower.any(axis=(3, 4, 5)), 32)[0, 0, 0]
    if not upper.any():
        return None
    topology, voxels = [_branch(upper)], []
    for place in np.argwhere(upper):
        children = lower[tuple(place)]
        occupied = leaves[tuple((16 * place + np.argwhere(children)).T)].reshape(-1, 512)
        records = np.empty(len(occupied), LEAF)
        records["active"], records["layout"], records["values"] = _bits(occupied != 0), ALL_VALUES_FOLLOW, occupied
        topology += [_branch(children), records["active"].tobytes()]
        voxels.append(records.tobytes())

    world_from_index = np.diag([*voxel_size, 1]).astype("<f8")
    world_from_index[3, :3] = first_voxel
    header = [
        struct.pack("<qIII?", 0x56444220, FILE_VERSION, 10, 0, False),  # A stream, which needs no offsets.
        b"00000000-0000-0000-0000-000000000000",
        struct.pack("<Ii", 0, 1),  # No metadata, and one grid.
        _string(name) + _string("Tree_float_5_4_3") + _string("") + bytes(24),
        struct.pack("<II", 0, 1) + _string("name") + _string("string") + _string(name),  # Not compressed; one key.
        _string("AffineMap") + world_from_index.tobytes(),
        struct.pack("<ifII3i", 1, 0, 0, 1, 0, 0, 0),  # The root: a background of 0, and one child at the origin.
    ]
    return b"".join(header + topology + voxels)
