"""The render engine: stills, animations, and the way in for the viewport."""

from typing import Any

import bpy
import numpy as np

from .camera import Framing, frame_render
from .job import Job
from .pipe import Picture, Renderer, RendererError
from .settings import ENGINE, find_program, thread_count
from .store import Store
from .translation import translate_for_render
from .viewport import Viewport

SECONDS_BETWEEN_CHECKS = 0.05
DEPTH_OF_NOTHING = 1e10


class _Shot:
    """Blender makes an engine for each frame of an animation. This outlives them, and so does the renderer's work."""

    current: "_Shot | None" = None

    def __init__(self) -> None:
        self.renderer = Renderer(find_program())
        self.store = Store()
        self.reported: set[str] = set()


def _end_shot(*_: Any) -> None:
    if _Shot.current:
        _Shot.current.renderer.close()
    _Shot.current = None


class Engine(bpy.types.RenderEngine):
    bl_idname = ENGINE
    bl_label = "Sfumato"
    bl_use_eevee_viewport = True  # For Material Preview.
    bl_use_postprocess = True
    bl_use_shading_nodes_custom = False

    viewport: Viewport | None = None

    def update_render_passes(self, scene: Any = None, view_layer: Any = None) -> None:
        self.register_pass(scene, view_layer, "Combined", 4, "RGBA", "COLOR")
        if view_layer.use_pass_z:
            self.register_pass(scene, view_layer, "Depth", 1, "Z", "VALUE")

    def render(self, depsgraph: Any) -> None:
        try:
            _Shot.current = _Shot.current or _Shot()
            self._render(_Shot.current, depsgraph)
        except (RendererError, OSError) as error:
            _end_shot()
            self.report({"ERROR"}, f"Sfumato: {error}")
            self.error_set(f"Sfumato: {error}")

    def view_update(self, _: Any, depsgraph: Any) -> None:
        if self.viewport:
            self.viewport.update(depsgraph)

    def view_draw(self, context: Any, depsgraph: Any) -> None:
        self.viewport = self.viewport or Viewport(self)
        self.viewport.draw(self, context, depsgraph)

    def _render(self, shot: _Shot, depsgraph: Any) -> None:
        blender_scene = depsgraph.scene_eval
        shot.store.forget()
        job = Job(depsgraph, shot.store)
        scene = translate_for_render(job)
        scene["image"]["depth_layer"] = depsgraph.view_layer.use_pass_z
        framing = frame_render(job, self.camera_override or blender_scene.camera)
        shot.store.sweep()

        renderer = shot.renderer
        renderer.start(
            framing.applied_to(scene), framing.region, blender_scene.sfumato.quality, thread_count(blender_scene)
        )
        while (picture := renderer.result(SECONDS_BETWEEN_CHECKS)) is None:
            if self.test_break():
                _end_shot()
                return
            self.update_progress(renderer.progress)
        for note in (*job.notes, *renderer.warnings):
            if note not in shot.reported:
                shot.reported.add(note)
                self.report({"WARNING"}, f"Sfumato: {note}")
        self._hand_over(picture, framing, depsgraph.view_layer.name)

    def _hand_over(self, picture: Picture, framing: Framing, layer: str) -> None:
        result = self.begin_result(0, 0, framing.wanted_width, framing.region[3], layer=layer)
        passes = result.layers[0].passes
        made = {"Combined": picture.rgba}
        if picture.depth is not None:
            made["Depth"] = np.minimum(picture.depth, DEPTH_OF_NOTHING)
        pixels = result.resolution_x * result.resolution_y
        values = [
            framing.for_blender(made[each.name]).ravel() if each.name in made else np.zeros(pixels * each.channels)
            for each in passes
        ]
        passes.foreach_set("rect", np.concatenate(values, dtype=np.float32))
        self.end_result(result)


def _ends_of_a_render() -> tuple[Any, ...]:
    return bpy.app.handlers.render_complete, bpy.app.handlers.render_cancel


def register() -> None:
    bpy.utils.register_class(Engine)
    for handlers in _ends_of_a_render():
        handlers.append(bpy.app.handlers.persistent(_end_shot))


def unregister() -> None:
    for handlers in _ends_of_a_render():
        handlers.remove(_end_shot)
    bpy.utils.unregister_class(Engine)
