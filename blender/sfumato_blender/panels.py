"""The engine's own panel, and those of Blender's that apply to it."""

from collections.abc import Iterator
from typing import Any

import bpy

from .export import ExportScene
from .settings import ENGINE

# Beside the panels that Blender offers to every engine, these of EEVEE's show what the add-on reads.
BORROWED = {
    "DATA_PT_EEVEE_light",
    "DATA_PT_spot",
    "EEVEE_MATERIAL_PT_context_material",
    "EEVEE_MATERIAL_PT_surface",
    "EEVEE_MATERIAL_PT_volume",
    "EEVEE_WORLD_PT_surface",
    "EEVEE_WORLD_PT_volume",
}
REPLACED = {"DATA_PT_light", "DATA_PT_preview", "MATERIAL_PT_preview", "RENDER_PT_freestyle"}


class RenderPanel(bpy.types.Panel):
    bl_idname = "RENDER_PT_sfumato"
    bl_label = "Sfumato"
    bl_space_type = "PROPERTIES"
    bl_region_type = "WINDOW"
    bl_context = "render"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return bool(context.engine == ENGINE)

    def draw(self, context: Any) -> None:
        layout = self.layout
        layout.use_property_split = True
        layout.use_property_decorate = False
        for name in ("quality", "viewport_quality", "samples", "multiple_scattering"):
            layout.prop(context.scene.sfumato, name)
        layout.prop(context.scene.render, "film_transparent", text="Transparent Film")
        layout.prop(context.view_layer, "use_pass_z", text="Depth Pass")
        layout.operator(ExportScene.bl_idname, icon="EXPORT")


def _shared_panels() -> Iterator[Any]:
    for panel in bpy.types.Panel.__subclasses__():
        name = panel.__name__
        if name in BORROWED or "BLENDER_RENDER" in getattr(panel, "COMPAT_ENGINES", ()) and name not in REPLACED:
            yield panel


def register() -> None:
    bpy.utils.register_class(RenderPanel)
    for panel in _shared_panels():
        panel.COMPAT_ENGINES.add(ENGINE)


def unregister() -> None:
    for panel in _shared_panels():
        panel.COMPAT_ENGINES.discard(ENGINE)
    bpy.utils.unregister_class(RenderPanel)
