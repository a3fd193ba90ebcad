"""One run of the farm: what is left to do, and what becomes of each piece."""

import sys
import time
from collections import Counter
from pathlib import Path

from sfumato import InputError
from sfumato.farm.job import Job, Journal, Piece
from sfumato.farm.tiles import stitch
from sfumato.farm.worker import Outcome, save_frame

DONE, FAILED, BAD_INPUT = 0, 1, 2
MOST_LISTED = 20


class Terminal:
    """Results go to standard output, and the rest to standard error. Progress shows only on a terminal."""

    def __init__(self, quiet: bool) -> None:
        self._quiet = quiet
        self._draws = sys.stderr.isatty() and not quiet
        self._said: set[str] = set()
        self._start = time.monotonic()

    def progress(self, done: int, total: int, unit: str) -> None:
        if not self._draws:
            return
        seconds = round((time.monotonic() - self._start) * (total - done) / max(done, 1))
        left = f", {seconds // 60}:{seconds % 60:02} left" if done else ""
        print(f"\r\033[K[{'#' * (30 * done // total):-<30}] {done} of {total} {unit}{left}", end="", file=sys.stderr)
        sys.stderr.flush()

    def clear(self) -> None:
        if self._draws:
            print("\r\033[K", end="", file=sys.stderr, flush=True)

    def result(self, path: Path) -> None:
        if not self._quiet:
            self.clear()
            print(path, flush=True)

    def note(self, message: str) -> None:
        if not self._quiet:
            self.complain(message)

    def complain(self, message: str, about: str = "") -> None:
        """Each message is told once, however many workers or frames share it."""
        if message not in self._said:
            self._said.add(message)
            self.clear()
            print(f"sfumato-farm: {about}{message}", file=sys.stderr, flush=True)


class Run:
    def __init__(
        self, job: Job, frames: list[int], tile_side: int | None, skip_existing: bool, terminal: Terminal
    ) -> None:
        self._job, self._frames, self._terminal = job, frames, terminal
        self._journal = Journal(job, tile_side)
        self._unit = "frames" if tile_side is None else "tiles"
        self._failures: dict[int, int] = {}
        self._open: dict[int, tuple[Piece, list[Piece]]] = {}
        resumed = 0
        for frame in frames:
            if skip_existing and (path := job.output_of(frame)).is_file() and path.stat().st_size > 0:
                continue
            whole, pieces = self._journal.pieces_of(frame)
            if self._journal.has(whole):
                resumed += len(pieces)
            else:
                self._open[frame] = whole, pieces
        wanted = [piece for _, pieces in self._open.values() for piece in pieces]
        self.pieces = [piece for piece in wanted if not self._journal.has(piece)]
        self._left = Counter(piece.frame for piece in self.pieces)
        self._done = 0
        if (kept := resumed + len(wanted) - len(self.pieces)) > 0:
            terminal.note(f"resuming: {kept} of {resumed + len(wanted)} {self._unit} are already done")
        if self.pieces:
            terminal.progress(0, len(self.pieces), self._unit)

    def record(self, piece: Piece, outcome: Outcome | Exception) -> None:
        if isinstance(outcome, Exception):
            self._fail(piece.frame, FAILED, str(outcome) or type(outcome).__name__)
        elif outcome.refusal is not None:
            self._fail(piece.frame, BAD_INPUT, outcome.refusal)
        else:
            for warning in outcome.warnings:
                self._terminal.complain(warning, "warning: ")
            self._left[piece.frame] -= 1
            if self._left[piece.frame] == 0:
                self._complete(piece.frame)
        self._done += 1
        self._terminal.progress(self._done, len(self.pieces), self._unit)

    def finish(self) -> int:
        """The exit status. The journal stays unless every frame is there."""
        for frame in [frame for frame in self._open if self._left[frame] == 0]:
            self._complete(frame)  # An earlier run had rendered all its tiles.
        self._terminal.clear()
        if not self._failures:
            self._journal.close(self._frames)
            return DONE
        if len(self._frames) > 1:
            failed = sorted(self._failures)
            listed = ",".join(map(str, failed[:MOST_LISTED])) + (" and more" if len(failed) > MOST_LISTED else "")
            self._terminal.complain(f"{len(failed)} of {len(self._frames)} frames not rendered: {listed}")
        return min(self._failures.values())

    def _complete(self, frame: int) -> None:
        whole, pieces = self._open.pop(frame)
        if tiles := [(piece.region, piece.record) for piece in pieces if piece.region is not None]:
            try:
                save_frame(stitch(tiles), self._job, whole, threads=0)
            except (InputError, OSError) as error:
                self._fail(frame, BAD_INPUT if isinstance(error, InputError) else FAILED, str(error))
                return
            for _, record in tiles:
                record.unlink(missing_ok=True)
        self._terminal.result(self._job.output_of(frame))

    def _fail(self, frame: int, status: int, message: str) -> None:
        self._failures[frame] = status
        self._terminal.complain(message, f"frame {frame}: " if len(self._frames) > 1 else "")
