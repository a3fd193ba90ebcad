"""Rendering, once or frame after frame."""

from collections.abc import Mapping
from typing import Any, Literal, TypeAlias, get_args

from sfumato import _native
from sfumato._arguments import LARGEST_FRAME, flag, integer, integers, kind_of
from sfumato._picture import Picture
from sfumato._scene import Scene, SceneLike
from sfumato._waiting import Progress, wait_for, warn

Quality: TypeAlias = Literal["draft", "preview", "final", "reference"]  # In the order of the library's.
QUALITIES: tuple[Quality, ...] = get_args(Quality)


def _quality_number(quality: object) -> int:
    if not isinstance(quality, str):
        raise TypeError(f"quality: expected a string, not {kind_of(quality)}")
    if quality not in QUALITIES:
        raise ValueError(f"quality: {quality!r} is unknown; use draft, preview, final or reference")
    return QUALITIES.index(quality)


class Renderer:
    """Renders frame after frame, and redoes only what a change touches.

    It keeps the data and the lighting of its last frame, so a camera move repeats neither. An array is known again by
    its content. The pixels never depend on what was rendered before. Threads may share a renderer, and take turns.

    `threads` is the most that it may use; 0 is every core.
    """

    def __init__(self, *, threads: int = 0) -> None:
        self._threads = integer(threads, "threads", 0)
        self._renderer = _native.Renderer()
        # It keeps the data of its arrays until the next scene has claimed them.
        self._last: tuple[Scene | None, str] = None, ""

    def render(
        self,
        scene: SceneLike,
        *,
        size: tuple[int, int] | None = None,
        quality: Quality = "final",
        frame: int | None = None,
        set: Mapping[str, Any] | None = None,
        deep: bool = False,
        region: tuple[int, int, int, int] | None = None,
        progress: Progress | None = None,
    ) -> Picture:
        """One frame. The arguments are those of `sfumato.render`."""
        picture, messages = self._render(Scene(scene)._changed(size, set), quality, frame, deep, region, progress)
        warn(messages)
        return picture

    def fitted(self, scene: SceneLike, *, size: tuple[int, int] | None = None) -> Scene:
        """The scene with its camera, lights and look written out where it leaves them to be fitted to the data.

        It renders the same picture. Its look then stays as it is while the camera or the data change.
        """
        given = self._remembered(Scene(scene)._changed(size, None))
        result = Scene(given)
        with given._rewording():
            result._document, messages = wait_for(lambda _: self._renderer.fitted(given._document, self._threads))
        warn(map(given._reworded, messages))
        return result

    def _render(
        self, scene: Scene, quality: object, frame: object, deep: object, region: object, progress: Progress | None
    ) -> tuple[Picture, list[str]]:
        """The picture, and the warnings."""
        level, is_deep = _quality_number(quality), flag(deep, "deep")
        part = None if region is None else integers(region, "region", ("x", "y", "width", "height"), 0)
        scene = self._remembered(scene)
        with scene._rewording():
            if frame is None:
                frame = next(iter(scene.frames), 1)
            number = integer(frame, "frame", -LARGEST_FRAME, LARGEST_FRAME)
            arrays, stats, messages = wait_for(
                lambda watch: self._renderer.render(
                    scene._document, number, level, is_deep, self._threads, part, watch
                ),
                progress,
            )
        picture = Picture._whole(*arrays)
        picture.stats = stats
        return picture, [scene._reworded(message) for message in messages]

    def _remembered(self, scene: Scene) -> Scene:
        """The last scene, if this one says the same: the library would fit a look anew for another document."""
        last, last_text = self._last
        if last is not None and last._document is scene._document:
            return last
        text = scene._document.to_json("/")
        if last is not None and text == last_text:
            return last
        self._last = scene, text
        return scene


def render(
    scene: SceneLike,
    *,
    size: tuple[int, int] | None = None,
    quality: Quality = "final",
    frame: int | None = None,
    set: Mapping[str, Any] | None = None,
    deep: bool = False,
    region: tuple[int, int, int, int] | None = None,
    progress: Progress | None = None,
    threads: int = 0,
) -> Picture:
    """Renders one picture, and keeps nothing. For more than one, a `Renderer` is quicker.

    Args:
        scene: A path, "demo:cloud", a list of those, a dict with the keys of a scene file, an array, or a `Scene`.
        size: Width and height, in place of the scene's.
        quality: "draft", "preview", "final" or "reference".
        frame: By default the first of the shot.
        set: Changes to keys, for this picture alone: {"lights.0.direction": [0, -1, 0]}.
        deep: Also record deep samples.
        region: Only this part, as (x, y, width, height) from the top left. Its pixels are the whole picture's.
        progress: Called in this thread with the fraction done. An exception that it raises stops the frame.
        threads: The most to use; 0 is every core.

    Raises:
        InputError: The scene or one of its files is at fault. This is a ValueError.
        TypeError, ValueError: An argument is. The message starts with its name.
    """
    return Renderer(threads=threads).render(
        scene, size=size, quality=quality, frame=frame, set=set, deep=deep, region=region, progress=progress
    )
