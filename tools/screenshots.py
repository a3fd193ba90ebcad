"""Takes the manual's screenshots, on a display of their own."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import OpenImageIO as oiio

from bench.desktop import Viewer, desktop, running, viewer, wait_for


def save(pixels: Any, path: Path) -> None:
    """Without the black desktop round the window."""
    window = pixels[pixels.any((1, 2))][:, pixels.any((0, 2))]
    oiio.ImageBuf(np.ascontiguousarray(window)).write(str(path))


def of_viewer(program: Path, demo: str, work: Callable[[Viewer], None], path: Path) -> None:
    with desktop(path.parent, (1400, 900)) as place, viewer(place, program, demo, scratch=path.parent) as window:
        work(window)
        window.settled()
        save(place.screen(), path)


def moving_a_sun(program: Path, path: Path) -> None:
    def work(window: Viewer) -> None:
        window.click("Light tool")
        window.drag(window.at("picture", 0.33, 0.3), (-30, 40))

    of_viewer(program, "demo:cloud", work, path)


def pulling_out_an_airway(program: Path, path: Path) -> None:
    def work(window: Viewer) -> None:
        window.click("Source tool")
        window.click(window.at("Coronal", 0.5, 0.13))
        window.settled(lambda state: "steady" in state["texts"]["structure"])

    of_viewer(program, "demo:phantom", work, path)


def in_blender(program: Path, cloud: Path, path: Path) -> None:
    folder, drawn = path.parent, path.with_name("drawn")
    script = ["--python", Path(__file__).with_name("in_blender.py"), "--", program.parents[1], cloud, drawn]
    with desktop(folder, (1280, 740)) as place:
        environment = {**place.environment, "PATH": f"{program.parent}{os.pathsep}/usr/bin", "TMPDIR": str(folder)}
        with running("blender", "--factory-startup", "-noaudio", *script, env=environment):
            wait_for(drawn.exists, lambda: "Blender never drew the cloud")
            save(place.screen(), path)
