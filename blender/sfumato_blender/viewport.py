"""The rendered viewport: drafts while anything moves, and then a picture at the viewport's quality."""

import time
import weakref
from dataclasses import dataclass
from typing import Any

import bpy
import gpu
import numpy as np
from gpu_extras.presets import draw_texture_2d

from .camera import Framing, frame
from .job import Job, Json
from .pipe import Renderer, RendererError
from .settings import find_program, thread_count
from .store import Store
from .translation import translate

SECONDS_BETWEEN_CHECKS = 0.01
SECONDS_BEFORE_REFINING = 0.15  # Longer than the pauses within a drag.
MOST_NOTES_SHOWN = 6


@dataclass
class _Frame:
    scene: Json
    framing: Framing
    quality: str
    started: float


class Viewport:
    def __init__(self, engine: Any) -> None:
        self._store = Store()
        self._renderer: Renderer | None = None
        self._scene: Json | None = None  # None when Blender's has changed.
        self._notes: list[str] = []
        self._frame: _Frame | None = None  # The last one started.
        self._is_rendering = False
        self._refine_at: float | None = None
        self._status = ""
        self._error = ""
        self._texture: Any = None
        _redraw_when_due(weakref.ref(self), weakref.ref(engine))

    @property
    def is_due(self) -> bool:
        if self._is_rendering:
            return self._renderer is not None and self._renderer.has_news
        return self._refine_at is not None and time.monotonic() >= self._refine_at

    def update(self, depsgraph: Any) -> None:
        for update in depsgraph.updates:
            if isinstance(update.id, bpy.types.Image):
                self._store.forget()
            elif update.is_updated_geometry:
                self._store.forget(update.id)
        self._scene = None

    def draw(self, engine: Any, context: Any, depsgraph: Any) -> None:
        try:
            self._collect()
            self._advance(context, depsgraph)
        except (RendererError, OSError) as error:
            self._error, self._is_rendering, self._refine_at = str(error), False, None
        notes = [*self._notes, *(self._renderer.warnings if self._renderer else ())]
        if len(notes) > MOST_NOTES_SHOWN:
            notes[MOST_NOTES_SHOWN:] = [f"and {len(notes) - MOST_NOTES_SHOWN} more, which a render lists"]
        engine.update_stats("", "\n".join([f"Sfumato: {self._error or self._status}", *notes]))
        if self._texture:
            gpu.state.blend_set("ALPHA_PREMULT")
            engine.bind_display_space_shader(depsgraph.scene)
            draw_texture_2d(self._texture, (0, 0), context.region.width, context.region.height)
            engine.unbind_display_space_shader()
            gpu.state.blend_set("NONE")

    def _collect(self) -> None:
        if not (self._is_rendering and self._renderer and self._frame):
            return
        if (picture := self._renderer.result()) is None:
            self._status = f"{self._frame.quality}, {self._renderer.progress:.0%}"
            return
        now = time.monotonic()
        self._is_rendering, self._error = False, ""
        self._refine_at = now + SECONDS_BEFORE_REFINING
        self._status = f"{self._frame.quality} in {now - self._frame.started:.2f} s"
        rgba = np.ascontiguousarray(self._frame.framing.for_blender(picture.rgba))
        pixels = gpu.types.Buffer("FLOAT", rgba.size, rgba.ravel())
        self._texture = gpu.types.GPUTexture((rgba.shape[1], rgba.shape[0]), format="RGBA16F", data=pixels)

    def _advance(self, context: Any, depsgraph: Any) -> None:
        last = self._frame
        if self._is_rendering and last and last.quality == "draft":
            return  # Were drafts cancelled too, a steady drag would show nothing.
        if self._scene is None:
            job = Job(depsgraph, self._store)
            self._scene = translate(job, lambda item: item.visible_in_viewport_get(context.space_data))
            self._notes = list(job.notes)
            self._store.sweep()
        view, region = context.region_data, context.region
        framing = frame(view.view_matrix.inverted(), view.window_matrix, region.width, region.height)
        best = depsgraph.scene.sfumato.viewport_quality
        if last is None or (last.scene, last.framing) != (self._scene, framing) or last.quality not in ("draft", best):
            self._start(_Frame(self._scene, framing, "draft", time.monotonic()), depsgraph)
        elif last.quality == best:
            self._refine_at = None
        elif self.is_due or self._refine_at is None and not self._error:
            self._start(_Frame(self._scene, framing, best, time.monotonic()), depsgraph)

    def _start(self, new: _Frame, depsgraph: Any) -> None:
        if self._renderer is None or not self._renderer.is_running:
            self._renderer = Renderer(find_program())
        self._frame, self._is_rendering, self._refine_at = new, True, None
        scene = new.framing.applied_to(new.scene)
        self._renderer.start(scene, new.framing.region, new.quality, thread_count(depsgraph.scene))


def _redraw_when_due(viewport: "weakref.ref[Viewport]", engine: Any) -> None:
    """The timer keeps neither alive, so leaving the rendered view ends the renderer's process."""

    def check() -> float | None:
        if (alive := viewport()) is None:
            return None
        if alive.is_due:
            engine().tag_redraw()
        return SECONDS_BETWEEN_CHECKS

    bpy.app.timers.register(check, persistent=True)
