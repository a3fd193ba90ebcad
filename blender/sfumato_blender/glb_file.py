"""Writes one mesh as binary glTF."""

import json
import struct
from pathlib import Path
from typing import Any

import numpy as np

from .job import Json

FLOAT, UNSIGNED_INT = 5126, 5125
# Every glTF material has some gloss. The reader takes this name to mean that there is no material, and draws Lambert's.
MATTE = "DefaultMaterial"
TRIANGLE_MESH = {"asset": {"version": "2.0"}, "scene": 0, "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}]}


def encode(attributes: dict[str, Any], triangles: Any, texture: str | None, gloss: tuple[float, float] | None) -> bytes:
    """`attributes` has a row for each vertex under glTF's names. `texture` is a picture's path, and is embedded.

    `gloss` is how metallic and how rough the surface is. Without it, the surface is matte.
    """
    data = bytearray()
    views: list[Json] = []
    accessors: list[Json] = []

    def add_view(content: bytes) -> int:
        views.append({"buffer": 0, "byteOffset": len(data), "byteLength": len(content)})
        data.extend(content + bytes(-len(content) % 4))
        return len(views) - 1

    def add_accessor(values: Any, component: int, kind: str) -> int:
        view = add_view(values.astype("<f4" if component == FLOAT else "<u4").tobytes())
        accessors.append({"bufferView": view, "componentType": component, "count": len(values), "type": kind})
        return len(accessors) - 1

    indices = {name: add_accessor(values, FLOAT, f"VEC{values.shape[1]}") for name, values in attributes.items()}
    positions = attributes["POSITION"]
    accessors[indices["POSITION"]] |= {"min": positions.min(axis=0).tolist(), "max": positions.max(axis=0).tolist()}
    primitive = {"attributes": indices, "indices": add_accessor(np.ravel(triangles), UNSIGNED_INT, "SCALAR")}
    document: Json = {**TRIANGLE_MESH, "meshes": [{"primitives": [{**primitive, "material": 0}]}]}
    metallic, roughness = gloss or (0, 1)
    material: Json = {"metallicFactor": metallic, "roughnessFactor": roughness}
    document["materials"] = [{"name": "Surface" if gloss or texture else MATTE, "pbrMetallicRoughness": material}]
    if texture:
        picture = Path(texture).read_bytes()
        kind = "image/png" if picture.startswith(b"\x89PNG") else "image/jpeg"
        document |= {"images": [{"bufferView": add_view(picture), "mimeType": kind}], "textures": [{"source": 0}]}
        material["baseColorTexture"] = {"index": 0}
    document |= {"accessors": accessors, "bufferViews": views}
    text = json.dumps({**document, "buffers": [{"byteLength": len(data)}]}).encode()
    text += b" " * (-len(text) % 4)
    header = struct.pack("<4sIII4s", b"glTF", 2, 28 + len(text) + len(data), len(text), b"JSON")
    return b"".join([header, text, struct.pack("<I4s", len(data), b"BIN\0"), data])
