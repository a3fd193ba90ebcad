"""Scenes from paths, dicts and arrays."""

import json
import os
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TypeAlias, Union

import numpy as np
from numpy.typing import NDArray

from sfumato import _native
from sfumato._arguments import PathLike, file_name, integers, kind_of, writing
from sfumato._arrays import hold_entry, hold_scan
from sfumato._native import InputError, MemoryFile

SceneLike: TypeAlias = Union["Scene", PathLike, Sequence[PathLike], Mapping[str, Any], NDArray[Any]]

DEEPEST_NESTING = 32
PLACE_IN_TEXT = re.compile(r"^scene(:\d+:\d+)?: ")  # Of JSON that the user never saw.
MEMORY_FILE = re.compile(r"memory:\d+\.\w+")

# The data that a scene names, with the key that each came from.
HeldFiles: TypeAlias = dict[str, tuple[MemoryFile, str]]


def _plain(value: object, key: str, held: HeldFiles, depth: int = 0) -> object:
    """The value as JSON can hold it. Its arrays go into `held`."""
    if isinstance(value, np.generic):
        value = float(value) if isinstance(value, np.floating) else value.item()
    if isinstance(value, int | float) and not abs(value) <= sys.float_info.max:
        raise ValueError(f"{key}: expected a finite number")
    if value is None or isinstance(value, int | float):
        return value
    if isinstance(value, str | os.PathLike):
        return _text(os.fsdecode(value), key)
    if depth > DEEPEST_NESTING:
        raise ValueError(f"{key[:40]}...: it is nested too deeply, or holds itself")
    prefix = key + "." if key else ""
    if isinstance(value, Mapping):
        if found := hold_entry(value, key):
            value, file = found
            held[file.name] = file, key
        members = ((_text(name, key or "scene"), item) for name, item in value.items() if item is not None)
        return {name: _plain(item, prefix + name, held, depth + 1) for name, item in members}
    if isinstance(value, np.ndarray):
        if value.ndim > 2:
            raise TypeError(f'{key}: an array of voxels belongs in a whole entry, such as {{"array": voxels}}')
        return _plain(value.tolist(), key, held, depth + 1)
    if isinstance(value, list | tuple):
        return [_plain(item, f"{prefix}{index}", held, depth + 1) for index, item in enumerate(value)]
    raise TypeError(f"{key}: a scene holds numbers, strings, paths, lists, dicts and arrays, not {kind_of(value)}")


def _text(value: object, key: str) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{key}: a key must be a string, not {kind_of(value)}")
    try:
        value.encode()
    except UnicodeEncodeError:
        raise ValueError(f"{key}: {value!a} is not valid Unicode") from None
    return value


class Scene:
    """A scene that is read and checked once, and can then be changed key by key.

    `source` is one of these:

    - what the command takes: the path of a scene file, a volume, a scan, a mesh or a frame pattern, or "demo:cloud";
    - a list of those, to be shown together;
    - a dict with the keys of a scene file, whose entries may hold arrays in place of files;
    - an array with three dimensions, which is the density of a medium;
    - another Scene, which is copied.

    Arrays are copied, so later changes to them do not show. Files are not loaded until a frame needs them.

    >>> scene = Scene({"volumes": [{"array": density, "voxel_size": 0.1, "scattering": 2}]})
    >>> scene["volumes.0.anisotropy"] = 0.5
    """

    def __init__(self, source: SceneLike) -> None:
        self._held: HeldFiles = {}
        self._document: _native.Scene
        if hasattr(source, "__array__"):
            source = {"look": {"automatic": True}, "volumes": [{"array": source}]}
        if isinstance(source, Scene):
            self._document, self._held = source._document, source._held
        elif isinstance(source, Mapping):
            text = json.dumps(_plain(source, "", self._held))
            with self._rewording():
                self._document = _native.Scene.from_json(text, ".")
        elif isinstance(source, str | bytes | os.PathLike | list | tuple):
            names = source if isinstance(source, list | tuple) else [source]
            self._document = _native.Scene.open([file_name(name, "scene") for name in names])
        else:
            raise TypeError(
                f"scene: expected a path, a list of paths, a dict, an array or a Scene, not {kind_of(source)}"
            )

    @classmethod
    def _of_scan(cls, voxels: object, voxel_size: object) -> "Scene":
        file = hold_scan(voxels, "scan", {"voxel_size": voxel_size}, "")
        scene = cls({"look": {"automatic": True}, "volumes": [{"file": file.name}]})
        scene._held[file.name] = file, "scan"
        return scene

    def __getitem__(self, key: str) -> Any:
        """A copy of the value at a key such as "lights.0.direction". KeyError if the scene leaves it out."""
        value = json.loads(self._document.to_json("."))
        for step in _text(key, "key").replace("[", ".").replace("]", "").split("."):
            try:
                value = value[int(step)] if isinstance(value, list) else value[step]
            except (LookupError, TypeError, ValueError):
                raise KeyError(key) from None
        return value

    def __setitem__(self, key: str, value: object) -> None:
        """Changes a key, as `--set` does. None removes it, and the index after a list's last adds an item."""
        self._apply({key: value})

    def __contains__(self, key: str) -> bool:
        return self.get(key) is not None

    def get(self, key: str, default: Any = None) -> Any:
        """The value at a key, or `default` if the scene leaves it out."""
        try:
            return self[key]
        except KeyError:
            return default

    __iter__ = None  # Or Python would try the keys 0, 1, 2...

    @property
    def frames(self) -> list[int]:
        """The frames of the shot, from its file patterns, keyframes or turntable. Empty for a still."""
        return self._document.frames()

    def save(self, path: PathLike) -> None:
        """Writes a scene file. A scene that holds arrays has none."""
        self._refuse_arrays("saved")
        with writing(path) as name, self._rewording():
            self._document.save(name)

    def __repr__(self) -> str:
        return f"sfumato.Scene({self._document.to_json('.').strip()})"

    def __copy__(self) -> "Scene":
        return Scene(self)

    def __deepcopy__(self, memo: object) -> "Scene":
        return Scene(self)

    def __getstate__(self) -> str:
        self._refuse_arrays("sent to another process")
        return self._document.to_json("/")  # That process may have another working folder.

    def __setstate__(self, state: str) -> None:
        self._document, self._held = _native.Scene.from_json(state, "/"), {}

    def _refuse_arrays(self, action: str) -> None:
        for _, key in self._held.values():
            raise ValueError(f"{key}: a scene with arrays cannot be {action}; write them to a file, and name that")

    def _apply(self, changes: Mapping[str, object]) -> None:
        """All or none. The document and the held files are replaced, not changed, since copies share them."""
        held = dict(self._held)
        texts = [(_text(key, "set"), json.dumps(_plain(value, key, held))) for key, value in changes.items()]
        with self._rewording():
            document = self._document.changed(texts)
        if held and any(key.startswith(("volumes", "meshes")) for key in changes):
            held = {name: held[name] for name in MEMORY_FILE.findall(document.to_json(".")) if name in held}
        self._document, self._held = document, held

    def _changed(self, size: object, changes: object) -> "Scene":
        """A copy with the `size` and `set` arguments of a render."""
        scene = Scene(self)
        if size is not None:
            width, height = integers(size, "size", ("width", "height"), 1)
            try:
                scene._apply({"image.width": width, "image.height": height})
                scene._document.to_json("/")  # It checks the rules between keys, such as the count of pixels.
            except InputError as error:
                if str(error).startswith("image."):  # Any other fault is told later, unless `set` mends it.
                    raise InputError(f"size: {error}") from None
        if changes is not None:
            if not isinstance(changes, Mapping):
                raise TypeError(f'set: expected a dict such as {{"camera.fov": 30}}, not {kind_of(changes)}')
            scene._apply(changes)
        return scene

    def _reworded(self, message: str) -> str:
        """A message of the library's, in terms of what the user wrote."""

        def key_of(name: re.Match[str]) -> str:
            return self._held[name[0]][1] if name[0] in self._held else name[0]

        return MEMORY_FILE.sub(key_of, PLACE_IN_TEXT.sub("", message))

    @contextmanager
    def _rewording(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(self._reworded(str(error))) from None
