"""Runs the real program, and reads what it writes with libraries that it does not use."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import OpenImageIO as oiio
import pyopenvdb
import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("SFUMATO_PROGRAM", ROOT / "build/bin/sfumato")).resolve()
SAMPLES = ROOT.parent / "shared/data/vdb"
SMALL = ("--size", "64x48", "--quality", "preview")

needs_samples = pytest.mark.skipif(not SAMPLES.exists(), reason="no real files beside the checkout")


def start(*words, env=None, **options):
    plain = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "WAYLAND_DISPLAY", "OCIO")}
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8", **options}
    return subprocess.Popen([PROGRAM, *map(str, words)], env={**plain, **(env or {})}, **options)


def sfumato(*words, status=0, **options):
    with start(*words, **options) as process:
        try:
            stdout, stderr = process.communicate(timeout=300)
        finally:
            process.kill()
    assert process.returncode == status, stderr
    return subprocess.CompletedProcess(words, status, stdout, stderr)


def files():
    return {str(path): path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def refusal(*words, status=2, **options):
    """The one line with which the command fails, having changed no file."""
    before = files()
    done = sfumato(*words, status=status, **options)
    assert done.stdout == ""
    assert done.stderr.startswith("sfumato: ") and done.stderr.count("\n") == 1, done.stderr
    assert files() == before
    return done.stderr


def open_picture(path):
    hints = oiio.ImageSpec()
    hints["oiio:UnassociatedAlpha"] = 1
    picture = oiio.ImageInput.open(str(path), hints)
    assert picture, oiio.geterror()
    return picture


def pixels(path):
    values = open_picture(path).read_image(oiio.FLOAT)
    assert values is not None, f"{path} is not whole"
    return values


def render(*words, output="out.exr", **options):
    sfumato("render", *words, "-o", output, **options)
    return pixels(output)


def write_picture(path, values):
    assert oiio.ImageBuf(np.ascontiguousarray(values)).write(str(path))


def srgb(linear):
    held = np.clip(linear, 0, 1)
    return np.where(held <= 0.0031308, 12.92 * held, 1.055 * held ** (1 / 2.4) - 0.055)


def decibels(picture, reference):
    """Of colour and alpha together, over the pixels that the reference covers."""
    error = np.dstack([srgb(picture[..., :3]) - srgb(reference[..., :3]), picture[..., 3] - reference[..., 3]])
    return -10 * np.log10(np.mean(error**2) / np.mean(reference.max(-1) > 0.002) + 1e-12)


def write_volume(path, density, first=(-12, -12, -12), voxel_size=0.125):
    grid = pyopenvdb.FloatGrid()
    grid.name = "density"
    grid.transform = pyopenvdb.createLinearTransform(voxel_size)
    grid.copyFromArray(density.astype(np.float32), first)
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    pyopenvdb.write(str(path), grid)


def puff(radius=10):
    """A soft, lopsided ball in 25 x 25 x 25 voxels."""
    x, y, z = np.ogrid[-12:13, -12:13, -12:13]
    return np.clip((radius - np.sqrt(x**2 + 1.5 * y**2 + z**2) + np.sin(x / 2) * np.cos(z / 3)) / 4, 0, 1)


def puff_scene(**keys):
    return {
        "version": 1,
        "image": {"width": 64, "height": 48, "samples": 1},
        "camera": {"position": [1, 1, 6], "look_at": [0, 0, 0], "fov": 30},
        "lights": [{"type": "sun", "direction": [-0.5, -1, -0.25], "irradiance": [9, 8, 6.5]}],
        "volumes": [{"file": "puff.vdb", "scattering": 1.5, "absorption": 0.25}],
        **keys,
    }


def write_scene(path="scene.json", **keys):
    Path(path).write_text(json.dumps(puff_scene(**keys)))
    return path
