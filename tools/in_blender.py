"""Runs inside Blender: shows a cloud in the rendered viewport, and makes a file once it is on the screen."""

import importlib
import sys
from pathlib import Path
from typing import Any

import bpy
from mathutils import Vector


def aim(item: Any, start: tuple[float, float, float]) -> None:
    item.location = start
    item.rotation_euler = (Vector((0, 0, 0.6)) - item.location).to_track_quat("-Z", "Y").to_euler()


def build_scene(cloud_file: str) -> None:
    scene, objects = bpy.context.scene, bpy.data.objects
    scene.render.engine = "SFUMATO"
    scene.sfumato.multiple_scattering = True
    scene.view_settings.view_transform = "Standard"
    scene.world.node_tree.nodes["Background"].inputs["Color"].default_value = (0.08, 0.18, 0.42, 1)
    objects.remove(objects["Cube"])
    aim(objects["Camera"], (12, 0, 1))
    objects["Light"].data.type = "SUN"
    objects["Light"].data.energy = 2.6
    aim(objects["Light"], (2, -5, 5))

    bpy.ops.object.volume_import(filepath=cloud_file)
    cloud = bpy.context.object
    cloud.name, cloud.scale, cloud.location = "Cloud", (0.013,) * 3, (0, -0.5, -0.3)
    material = bpy.data.materials.new("Cloud")
    material.use_nodes = True
    scatter = material.node_tree.nodes["Principled Volume"]
    scatter.inputs["Color"].default_value = (1, 1, 1, 1)
    scatter.inputs["Density"].default_value = 0.25
    cloud.data.materials.append(material)
    cloud.select_set(False)


def show(drawn: Path) -> None:
    viewport = importlib.import_module("sfumato_blender.viewport").Viewport
    draw = viewport.draw

    def watched(self: Any, *arguments: Any) -> None:
        draw(self, *arguments)
        if self._status.startswith("preview in"):
            bpy.app.timers.register(drawn.touch, first_interval=2)

    viewport.draw = watched
    spaces = {area.type: area.spaces.active for area in bpy.context.window_manager.windows[0].screen.areas}
    spaces["PROPERTIES"].context = "RENDER"
    view = spaces["VIEW_3D"]
    view.region_3d.view_perspective, view.region_3d.view_camera_zoom = "CAMERA", 22
    view.overlay.show_extras = view.overlay.show_cursor = view.overlay.show_floor = False
    view.overlay.show_axis_x = view.overlay.show_axis_y = view.overlay.show_object_origins = False
    view.shading.type = "RENDERED"


def main() -> None:
    build, cloud_file, drawn = sys.argv[-3:]
    bpy.context.preferences.view.show_splash = False
    bpy.ops.preferences.addon_install(filepath=f"{build}/sfumato-blender.zip")
    bpy.ops.preferences.addon_enable(module="sfumato_blender")
    build_scene(cloud_file)
    bpy.app.timers.register(lambda: show(Path(drawn)), first_interval=0.5)


if __name__ == "__main__":
    main()
