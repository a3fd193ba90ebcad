"""Runs the library's slow calls so that Ctrl-C, progress callbacks and warnings all happen in the caller's thread."""

import functools
import inspect
import os
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeAlias, TypeVar

from sfumato._arguments import kind_of
from sfumato._native import Watch

T = TypeVar("T")
Progress: TypeAlias = Callable[[float], object]

TICK_SECONDS = 0.05
MOST_CALLS_AT_ONCE = 1024


class InputWarning(UserWarning):
    """Something in the input was guessed, skipped or mended."""


@functools.cache
def _threads() -> ThreadPoolExecutor:
    """They are kept, since a frame on a new thread takes up to a fifth longer."""
    return ThreadPoolExecutor(MOST_CALLS_AT_ONCE, "sfumato")


os.register_at_fork(after_in_child=_threads.cache_clear)


def wait_for(work: Callable[[Watch], T], progress: Progress | None = None) -> T:
    """Python hears signals only in its main thread, and only between calls, so the work goes to another.

    An exception here returns at once, even while a file is loading. The work stops at its next chance.
    """
    if progress is not None and not callable(progress):
        raise TypeError(f"progress: expected a function, not {kind_of(progress)}")
    watch = Watch()
    try:
        try:
            outcome = _threads().submit(work, watch)
        except RuntimeError:  # The interpreter is ending, and starts no more threads.
            return work(watch)
        while True:
            if progress is not None:
                progress(watch.fraction)
            try:
                outcome.exception(TICK_SECONDS)
                break
            except TimeoutError:
                continue
    finally:
        watch.cancel()
    result = outcome.result()
    if progress is not None:
        progress(1.0)
    return result


def warn(messages: Iterable[str]) -> None:
    """Points at the caller's own line."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    for message in messages:
        warnings.warn(message, InputWarning, stacklevel=level)
