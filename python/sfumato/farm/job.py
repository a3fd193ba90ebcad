"""What is to be rendered, and the journal by which a run that was cut short is taken up again.

The journal is a hidden folder beside the output, with a file for each finished piece. A file is named by a digest of
everything that its pixels depend on, so one from another scene, other data or another version is never taken for it.
"""

import contextlib
import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from sfumato import InputError, _native
from sfumato._arguments import identity_of
from sfumato._arrays import scene_schema
from sfumato._renderer import Quality
from sfumato._scene import Scene

Region: TypeAlias = tuple[int, int, int, int]

JOURNAL_VERSION = 1


@dataclass(frozen=True)
class Job:
    scene: Scene
    output: Path  # Absolute, since workers have working folders of their own.
    quality: Quality
    deep: bool

    @property
    def journal(self) -> Path:
        return self.output.with_name(f".{self.output.name[:200]}.farm")

    def output_of(self, frame: int) -> Path:
        return _native.path_for_frame(self.output, frame)

    def inputs_of(self, frame: int) -> list[Path]:
        return self.scene._document.input_files(frame)

    def image_key(self, key: str) -> object:
        return self.scene.get(
            f"image.{key}", scene_schema()["properties"]["image"]["properties"][key].get("default", "")
        )


@dataclass(frozen=True)
class Piece:
    """One task: a frame, or a tile of one."""

    frame: int
    region: Region | None
    record: Path  # In the journal. It holds a tile's pixels, or the stamp of a frame's file.


def stamp_of(path: Path) -> str:
    """Changes whenever the file does. For a DICOM folder, whenever a file is added or taken away."""
    try:
        status = path.stat()
    except OSError:
        return "missing"
    return f"{status.st_size} {status.st_mtime_ns}"


def check_outputs(job: Job, frames: list[int]) -> None:
    shown = str(job.image_key("view")), str(job.image_key("display")), False
    _native.check_picture_path(job.output, job.deep, shown)
    if len(frames) > 1 and job.output_of(1) == job.output_of(2):
        raise InputError(
            f"{job.output.name}: one name cannot hold {len(frames)} frames; "
            f"write it as {job.output.stem}.####{job.output.suffix}, or choose one with --frames"
        )
    inputs = set(map(identity_of, {path for frame in frames for path in job.inputs_of(frame)})) - {None}
    for path in map(job.output_of, frames):
        if path.is_dir():
            raise InputError(f"{path}: is a folder; name the file to write")
        if identity_of(path) in inputs:
            raise InputError(f"{path}: is an input, and would be overwritten; choose another name")


def tiles_of(job: Job, side: int) -> list[Region]:
    """Row by row."""
    width, height = job.image_key("width"), job.image_key("height")
    if not isinstance(width, int | float) or not isinstance(height, int | float):
        raise InputError("--tile: the picture's size has keyframes; give one size with --size")
    width, height = int(width), int(height)
    return [
        (x, y, min(side, width - x), min(side, height - y))
        for y in range(0, height, side)
        for x in range(0, width, side)
    ]


class Journal:
    def __init__(self, job: Job, tile_side: int | None) -> None:
        self._job = job
        self._regions: list[Region | None] = [None] if tile_side is None else [*tiles_of(job, tile_side)]
        settings = JOURNAL_VERSION, _native.version(), job.scene._document.to_json("/"), job.quality, job.deep
        self._settings = hashlib.sha256(json.dumps(settings).encode()).hexdigest()

    def _record(self, frame: int, inputs: list[str], region: Region | None) -> Path:
        digest = hashlib.sha256(json.dumps([self._settings, inputs, region]).encode()).hexdigest()
        return self._job.journal / f"{frame}.{digest[:32]}"

    def pieces_of(self, frame: int) -> tuple[Piece, list[Piece]]:
        """The whole frame, and the tasks that make it."""
        inputs = [stamp_of(path) for path in self._job.inputs_of(frame)]
        pieces = [Piece(frame, region, self._record(frame, inputs, region)) for region in [None, *self._regions]]
        return pieces[0], pieces[1:]

    def has(self, piece: Piece) -> bool:
        try:
            if piece.region is not None:
                return piece.record.stat().st_size > 0
            return piece.record.read_text(errors="replace") == stamp_of(self._job.output_of(piece.frame))
        except OSError:
            return False

    def close(self, frames: list[int]) -> None:
        """Leaves the records of other frames, which another run may be rendering."""
        numbers = set(map(str, frames))
        with contextlib.suppress(OSError):
            for record in self._job.journal.iterdir():
                if record.stem in numbers:
                    record.unlink()
            self._job.journal.rmdir()
