"""Renders a mesh from arrays, see-through, with its curvature brought out."""

import numpy as np

import sfumato

ALONG, AROUND = 300, 32
t = np.linspace(0, 2 * np.pi, ALONG, endpoint=False)
centre = np.stack([np.sin(t) + 2 * np.sin(2 * t), np.cos(t) - 2 * np.cos(2 * t), -np.sin(3 * t)], axis=1)
tangent = np.roll(centre, -1, axis=0) - np.roll(centre, 1, axis=0)
side = np.cross(tangent, [0, 0, 1])
side, up = (v / np.linalg.norm(v, axis=1, keepdims=True) for v in (side, np.cross(side, tangent)))
turn = np.linspace(0, 2 * np.pi, AROUND, endpoint=False)[:, None]
radius = 0.5 + 0.06 * np.sin(30 * t)[:, None, None]
vertices = centre[:, None] + radius * (np.cos(turn) * side[:, None] + np.sin(turn) * up[:, None])

index = np.arange(ALONG * AROUND).reshape(ALONG, AROUND)
quads = np.stack([np.roll(index, shift, axis=(0, 1)) for shift in [(0, 0), (1, 0), (1, 1), (0, 1)]], axis=-1)

knot = {"vertices": vertices.reshape(-1, 3), "faces": quads.reshape(-1, 4)}
look = {"color": [0.8, 0.45, 0.2], "opacity": 0.5, "style": "curvature"}
scene = {"look": {"automatic": True}, "meshes": [knot | look]}
sfumato.render(scene, size=(480, 360), quality="preview").save("knot.png")
