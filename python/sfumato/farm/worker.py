"""What runs on a worker. A task may be run twice, so each writes its files whole, and the same every time."""

import threading
from concurrent.futures import CancelledError
from dataclasses import dataclass, field

from sfumato import InputError, Picture, Renderer, _native
from sfumato.farm.job import Job, Piece, stamp_of
from sfumato.farm.tiles import save_tile


@dataclass(frozen=True)
class Outcome:
    warnings: list[str] = field(default_factory=list)
    refusal: str | None = None  # Returned and not raised, since a retry would only meet it again.


# For each run, a renderer for each of Dask's threads. It keeps the data and the lighting from one task to the next.
_renderers: dict[str, dict[int, Renderer]] = {}


def save_frame(picture: Picture, job: Job, whole: Piece, threads: int) -> None:
    path = job.output_of(whole.frame)
    picture._save(path, threads)
    _native.save_bytes(stamp_of(path).encode(), whole.record)


def render_piece(piece: Piece, job: Job, run: str, threads: int) -> Outcome:
    renderer = _renderers.setdefault(run, {}).setdefault(threading.get_ident(), Renderer(threads=threads))

    def stop_if_ended(_: float) -> None:
        if run not in _renderers:
            raise CancelledError

    try:
        picture, heard = renderer._render(job.scene, job.quality, piece.frame, job.deep, piece.region, stop_if_ended)
        if piece.region is None:
            save_frame(picture, job, piece, threads)
        else:
            save_tile(picture, piece.record)
    except InputError as error:
        return Outcome(refusal=str(error))
    return Outcome(heard)


def end_run(run: str) -> None:
    """Stops its tasks and frees its memory, for a cluster that lives on."""
    _renderers.pop(run, None)
