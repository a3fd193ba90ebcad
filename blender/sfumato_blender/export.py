"""File > Export > Sfumato Scene."""

import json
from pathlib import Path
from typing import Any

import bpy
from bpy.props import BoolProperty, StringProperty
from bpy_extras.io_utils import ExportHelper

from .camera import frame_render
from .job import Job
from .pipe import RendererError
from .store import Store, write_atomically
from .translation import translate_for_render


def _export_frame(context: Any, path: Path, store: Store) -> list[str]:
    """Returns what the artist should be told."""
    store.forget()
    job = Job(context.evaluated_depsgraph_get(), store)
    scene = translate_for_render(job, lambda item: not item.hide_render)
    framing = frame_render(job, context.scene.camera)
    if framing.region != (0, 0, *framing.size):
        left, top, width, height = framing.region
        job.note(context.scene.camera, f"its view is the {width} x {height} pixels at ({left}, {top}) of the picture")
    for entry in (*job.lights, *job.volumes, *job.meshes):
        for key in entry.keys() & {"file", "texture"}:
            if Path(entry[key]).is_relative_to(path.parent):
                entry[key] = str(Path(entry[key]).relative_to(path.parent))
    write_atomically(path, json.dumps(framing.applied_to(scene), indent=2).encode() + b"\n")
    return list(job.notes)


class ExportScene(bpy.types.Operator, ExportHelper):
    """Write a scene file for the sfumato command, with its meshes and smoke in a folder beside it"""

    bl_idname = "export_scene.sfumato"
    bl_label = "Export Sfumato Scene"
    filename_ext = ".json"
    __annotations__ = {
        "filter_glob": StringProperty(default="*.json", options={"HIDDEN"}),
        "animation": BoolProperty(name="Animation", description="Write a numbered scene file for each frame"),
    }

    def execute(self, context: Any) -> set[str]:
        path = Path(bpy.path.ensure_ext(bpy.path.abspath(self.filepath), ".json")).resolve()
        store = Store(path.with_name(f"{path.stem}_files"))
        scene, notes = context.scene, []
        current = scene.frame_current
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            if not self.animation:
                notes = _export_frame(context, path, store)
            for frame in range(scene.frame_start, scene.frame_end + 1, scene.frame_step) if self.animation else ():
                scene.frame_set(frame)
                notes += _export_frame(context, path.with_suffix(f".{frame:04}.json"), store)
        except (RendererError, OSError) as error:
            self.report({"ERROR"}, f"Sfumato: {error}")
            return {"CANCELLED"}
        finally:
            if scene.frame_current != current:
                scene.frame_set(current)
        for note in dict.fromkeys(notes):
            self.report({"WARNING"}, f"Sfumato: {note}")
        return {"FINISHED"}


def _menu_item(menu: Any, _: Any) -> None:
    menu.layout.operator(ExportScene.bl_idname, text="Sfumato Scene (.json)")


def register() -> None:
    bpy.utils.register_class(ExportScene)
    bpy.types.TOPBAR_MT_file_export.append(_menu_item)


def unregister() -> None:
    bpy.types.TOPBAR_MT_file_export.remove(_menu_item)
    bpy.utils.unregister_class(ExportScene)
