"""Small meshes, and scenes of them."""

import json
import struct
from pathlib import Path

import numpy as np
import OpenImageIO as oiio
from command import render, sfumato


def grid_faces(rows, columns):
    """Of a grid that wraps round both ways."""
    here = np.arange(rows * columns).reshape(rows, columns)
    right, below = np.roll(here, -1, 1), np.roll(here, -1, 0)
    return np.stack([here, right, np.roll(right, -1, 0), here, np.roll(right, -1, 0), below], -1).reshape(-1, 3)


def sphere(radius=1.0, centre=(0, 0, 0), steps=48):
    down, around = np.meshgrid(np.linspace(0, np.pi, steps + 1), np.arange(2 * steps) * np.pi / steps, indexing="ij")
    points = np.stack([np.sin(down) * np.cos(around), np.cos(down), np.sin(down) * np.sin(around)], -1).round(9)
    return points.reshape(-1, 3) * radius + centre, grid_faces(steps + 1, 2 * steps)[: -4 * steps]


def torus(major=1.0, minor=0.35, steps=64):
    """Round the Z axis."""
    v, u = np.meshgrid(np.arange(steps) * 2 * np.pi / steps, np.arange(2 * steps) * np.pi / steps, indexing="ij")
    out = major + minor * np.cos(v)
    return np.stack([out * np.cos(u), out * np.sin(u), minor * np.sin(v)], -1).reshape(-1, 3), grid_faces(*u.shape)


def quad(z=0.0, half=3.0, slope=0.0, flipped=False):
    points = np.array([[x, y, z + slope * x] for x, y in [(-half, -half), (half, -half), (half, half), (-half, half)]])
    return points, np.array([[1, 2, 3], [3, 1, 0]] if flipped else [[0, 1, 2], [0, 2, 3]])


def write_obj(path, header="", **parts):
    lines, first = [header], 1
    for name, (points, faces) in parts.items():
        lines += [f"o {name}", *([f"usemtl {name}"] if header else [])]
        lines += [f"v {x:.9g} {y:.9g} {z:.9g}" for x, y, z in points]
        lines += [f"f {a} {b} {c}" for a, b, c in faces + first]
        first += len(points)
    Path(path).write_text("\n".join(lines) + "\n")
    return path


def write_glb(path, shape, material, **more):
    """Its texture coordinates run from 0 to 1 across X and down Y."""
    points = shape[0][shape[1]].reshape(-1, 3).astype("<f4")
    uvs = ((points[:, :2] - points[:, :2].min(0)) / np.ptp(points[:, :2], axis=0) * [1, -1] + [0, 1]).astype("<f4")
    binary = points.tobytes() + uvs.tobytes()
    accessor = {"bufferView": 0, "componentType": 5126, "count": len(points)}
    document = {
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"name": "thing", "primitives": [{"attributes": {"POSITION": 0, "TEXCOORD_0": 1}, "material": 0}]}],
        "materials": [material],
        "accessors": [{**accessor, "type": "VEC3"}, {**accessor, "type": "VEC2", "byteOffset": points.nbytes}],
        "bufferViews": [{"buffer": 0, "byteLength": len(binary)}],
        "buffers": [{"byteLength": len(binary)}],
        **more,
    }
    text = json.dumps(document).encode()
    text += b" " * (-len(text) % 4)
    chunks = struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(binary), b"BIN") + binary
    Path(path).write_bytes(struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks)
    return path


def mesh_scene(*meshes, size=64, **keys):
    """Seen along -Z from 5, over a square from -1.5 to 1.5."""
    scene = {
        "version": 1,
        "image": {"width": size, "height": size, "samples": 1, "precision": "float"},
        "camera": {"position": [0, 0, 5], "look_at": [0, 0, 0], "ortho_height": 3},
        "lights": [],
        "meshes": meshes,
        **keys,
    }
    Path("meshes.json").write_text(json.dumps(scene))
    return "meshes.json"


def picture_of(*meshes, quality="preview", **keys):
    return render(mesh_scene(*meshes, **keys), "--quality", quality)


def deep_samples(*words):
    """A function from a pixel's column and row to its samples, as an array for each channel."""
    sfumato("render", *words, "--deep", "-o", "deep.exr")
    file = oiio.ImageInput.open("deep.exr")
    spec, data = file.spec(), file.read_native_deep_image()

    def at(column, row):
        pixel = row * spec.width + column
        return {
            name: np.array([data.deep_value(pixel, channel, i) for i in range(data.samples(pixel))])
            for channel, name in enumerate(spec.channelnames)
        }

    return at
