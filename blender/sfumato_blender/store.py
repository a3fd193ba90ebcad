"""The folder through which meshes, smoke and packed pictures reach the renderer."""

import hashlib
import shutil
import tempfile
import weakref
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Any

import bpy


def write_atomically(path: Path, data: bytes) -> None:
    partial = path.with_name(path.name + ".partial")
    try:
        partial.write_bytes(data)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


class Store:
    """A file is named after its contents, so the renderer sees what has not changed, and keeps its work on it."""

    def __init__(self, folder: Path | None = None) -> None:
        """With no folder, it makes one that goes when the store does."""
        self.folder = folder or Path(tempfile.mkdtemp(prefix="sfumato-", dir=bpy.app.tempdir or None))
        if folder is None:
            weakref.finalize(self, shutil.rmtree, self.folder, ignore_errors=True)
        self._files: dict[tuple[str, Hashable], Path | None] = {}
        self._used: set[tuple[str, Hashable]] = set()

    def file(self, owner: Any, detail: Hashable, suffix: str, make: Callable[[], bytes | None]) -> str | None:
        """The path of what `make` gives, if anything. It is not called again until the data-block is forgotten."""
        key = owner.original.name_full, detail
        if key not in self._files:
            data = make()
            self._files[key] = self._write(data, suffix) if data else None
        self._used.add(key)
        return str(path) if (path := self._files[key]) else None

    def forget(self, owner: Any = None) -> None:
        """For a data-block that has changed, or for all of them."""
        name = owner and owner.original.name_full
        self._files = {key: path for key, path in self._files.items() if name and key[0] != name}

    def sweep(self) -> None:
        """Deletes the files that have not been asked for since the last sweep."""
        self._files = {key: path for key, path in self._files.items() if key in self._used}
        self._used.clear()
        for path in set(self.folder.iterdir()) - set(self._files.values()):
            path.unlink()

    def _write(self, data: bytes, suffix: str) -> Path:
        path = self.folder / (hashlib.sha256(data).hexdigest()[:20] + suffix)
        if not path.exists():
            self.folder.mkdir(parents=True, exist_ok=True)
            write_atomically(path, data)
        return path
