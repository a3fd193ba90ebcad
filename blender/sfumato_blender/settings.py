"""The add-on's preferences, and what it adds to a scene."""

import shutil
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, IntProperty, PointerProperty, StringProperty

from .pipe import RendererError

ENGINE = "SFUMATO"

# The numbers are what a .blend file stores.
QUALITIES = (
    ("draft", "Draft", "May lower the resolution and coarsen grids", 0),
    ("preview", "Preview", "Every pixel, with about one sample for each voxel", 1),
    ("final", "Final", "Finer sampling, and smooth edges", 2),
    ("reference", "Reference", "Brute force, and slow: every sample marches to every light", 3),
)


def _redraw(_: Any, context: Any) -> None:
    context.scene.update_tag()


class SceneSettings(bpy.types.PropertyGroup):
    __annotations__ = {
        "quality": EnumProperty(name="Render", description="The quality of a render", items=QUALITIES, default="final"),
        "viewport_quality": EnumProperty(
            name="Viewport",
            description="The quality that the viewport reaches once nothing moves",
            items=QUALITIES[:3],
            default="preview",
            update=_redraw,
        ),
        "samples": IntProperty(
            name="Pixel Samples",
            description="Rays through each pixel of a render, to smooth edges. With 0 the quality decides",
            min=0,
            max=1024,
        ),
        "multiple_scattering": BoolProperty(
            name="Multiple Scattering",
            description="Let light scatter many times in volumes, which makes thick clouds white",
            update=_redraw,
        ),
    }


class Preferences(bpy.types.AddonPreferences):
    bl_idname = __package__
    __annotations__ = {
        "program": StringProperty(
            name="Program",
            description="The sfumato command. Leave this empty to find it on the PATH",
            subtype="FILE_PATH",
        )
    }

    def draw(self, _: Any) -> None:
        self.layout.prop(self, "program")
        try:
            self.layout.label(text=f"Using {find_program()}", icon="CHECKMARK")
        except RendererError as error:
            self.layout.label(text=str(error), icon="ERROR")


def find_program() -> str:
    addon = bpy.context.preferences.addons.get(__package__)
    wanted = bpy.path.abspath(addon.preferences.program) if addon and addon.preferences.program else "sfumato"
    program = shutil.which(wanted)
    if program is None:
        raise RendererError(f'cannot find the program "{wanted}"; install it, or set it in the add-on\'s preferences')
    return program


def thread_count(scene: Any) -> int:
    return int(scene.render.threads) if scene.render.threads_mode == "FIXED" else 0


def register() -> None:
    bpy.utils.register_class(SceneSettings)
    bpy.utils.register_class(Preferences)
    bpy.types.Scene.sfumato = PointerProperty(type=SceneSettings)


def unregister() -> None:
    del bpy.types.Scene.sfumato
    bpy.utils.unregister_class(Preferences)
    bpy.utils.unregister_class(SceneSettings)
