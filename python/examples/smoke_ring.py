"""Renders a NumPy array as a medium, and circles it without lighting it again."""

import numpy as np

import sfumato

x, y, z = np.meshgrid(*[np.linspace(-1, 1, 96)] * 3, indexing="ij", sparse=True)
ripples = 0.04 * np.sin(14 * x + 3 * np.sin(9 * z)) * np.sin(13 * y) * np.sin(15 * z + 2 * np.sin(11 * x))
from_ring = np.hypot(np.hypot(x, z) - 0.62, y) + ripples
density = np.clip((0.26 - from_ring) * 12, 0, 1)

scene = sfumato.Scene(
    {
        "image": {"width": 480, "height": 270, "background": [0.02, 0.03, 0.06]},
        "camera": {"look_at": [1, 0.9, 1], "fov": 26},
        "ambient": [0.04, 0.06, 0.1],
        "lights": [{"type": "sun", "direction": [-1, -1, -0.4], "irradiance": [16, 13, 10]}],
        "volumes": [{"array": density, "voxel_size": 2 / 95, "scattering": 14}],
    }
)
renderer = sfumato.Renderer()
for step, angle in enumerate(np.radians([0, 30, 60])):
    scene["camera.position"] = [1 + 3 * np.sin(angle), 3, 1 + 3 * np.cos(angle)]
    renderer.render(scene, quality="preview").save(f"ring.{step}.png")
