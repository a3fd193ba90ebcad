"""Prints the median seconds of a frame from Python, on the orbit of `sfumato bench`: SCENE WIDTH HEIGHT FRAMES."""

import statistics
import sys
import time

import numpy as np

import sfumato

DEGREES_PER_FRAME = 3


def main() -> None:
    width, height, frames = map(int, sys.argv[2:])
    renderer = sfumato.Renderer()
    scene = renderer.fitted(sys.argv[1], size=(width, height))
    pivot, up = np.array(scene["camera.look_at"]), np.array(scene.get("camera.up", [0, 1, 0]))
    arm, axis = scene["camera.position"] - pivot, up / np.linalg.norm(up)
    along = axis * (axis @ arm)
    seconds = []
    for angle in np.radians(DEGREES_PER_FRAME * np.arange(-frames, 1)):
        position = pivot + along + (arm - along) * np.cos(angle) + np.cross(axis, arm) * np.sin(angle)
        start = time.perf_counter()  # The edit and the array count too.
        scene["camera.position"] = position
        np.asarray(renderer.render(scene, quality="preview"))
        seconds.append(time.perf_counter() - start)
    print(statistics.median(seconds[1:]))


if __name__ == "__main__":
    main()
