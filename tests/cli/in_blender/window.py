"""Runs inside a Blender with a window, and saves screenshots of the rendered viewport as the scene changes."""

import os
import time
import traceback
from pathlib import Path

import bpy
from scenes import light, new_file, shade, volume
from uses import renderers


def _steps():
    from sfumato_blender.viewport import Viewport

    new_file()
    shade(volume(), "Volume", "VolumePrincipled", Density=3, Color=(0.9, 0.9, 0.9))
    sun = light("SUN", 15, (3, -4, 5), (1, 0, 0))
    window = bpy.context.window_manager.windows[0]
    area = next(area for area in window.screen.areas if area.type == "VIEW_3D")
    space = area.spaces.active
    space.overlay.show_overlays = space.show_gizmo = False
    space.region_3d.view_location, space.region_3d.view_distance = (0, 0, 1.3), 12

    shown = []
    draw = Viewport.draw

    def watched(viewport, *arguments):
        draw(viewport, *arguments)
        assert not viewport._error, viewport._error
        shown.append(viewport._status)

    Viewport.draw = watched

    def screenshot(name):
        shown.clear()
        while not any(status.startswith("draft") for status in shown) or not shown[-1].startswith("preview in"):
            yield
        with bpy.context.temp_override(window=window, area=area):
            bpy.ops.screen.screenshot_area(filepath=str(Path(name).resolve()))

    space.shading.type = "RENDERED"
    yield from screenshot("red.png")
    first = renderers()
    sun.data.color = (0, 1, 0)
    yield from screenshot("green.png")
    space.region_3d.view_distance = 24
    yield from screenshot("far.png")
    assert len(first) == 1 and renderers() == first
    space.shading.type = "SOLID"
    while renderers():
        yield


def viewport():
    steps, deadline = _steps(), time.monotonic() + 200

    def advance():
        try:
            assert time.monotonic() < deadline, "the viewport is stuck"
            next(steps)
        except StopIteration:
            os._exit(0)
        except Exception:
            traceback.print_exc()
            os._exit(1)
        return 0.05

    bpy.context.preferences.view.show_splash = False
    bpy.app.timers.register(advance, first_interval=0.2)
