"""Checks of arguments. Each fault is a TypeError or a ValueError that starts with the argument's name."""

import operator
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

PathLike: TypeAlias = str | os.PathLike[str]

LARGEST_INTEGER = 2**31 - 1
LARGEST_FRAME = 10_000_000


def kind_of(value: object) -> str:
    return "None" if value is None else type(value).__name__


def integer(value: Any, name: str, least: int = -LARGEST_INTEGER, most: int = LARGEST_INTEGER) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name}: expected an integer, not {kind_of(value)}") from None
    if not least <= number <= most:
        raise ValueError(f"{name}: {number} is out of range; it must be from {least} to {most}")
    return number


def integers(value: Any, name: str, parts: tuple[str, ...], least: int) -> tuple[int, ...]:
    expected = f"{name}: expected ({', '.join(parts)})"
    if not isinstance(value, tuple | list | np.ndarray) or np.ndim(np.asarray(value, object)) == 0:
        raise TypeError(f"{expected}, not {kind_of(value)}")
    if len(value) != len(parts):
        raise ValueError(f"{expected}, not {len(value)} numbers")
    return tuple(integer(part, name, least) for part in value)


def flag(value: object, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name}: expected True or False, not {kind_of(value)}")
    return bool(value)


def file_name(value: Any, name: str) -> str:
    try:
        text = os.fsdecode(value)
    except TypeError:
        raise TypeError(f"{name}: expected a path, not {kind_of(value)}") from None
    if not text or "\0" in text:
        raise ValueError(f"{name}: {text!r} is not the name of a file")
    return text


def real_array(value: object, name: str) -> NDArray[Any]:
    """Anything that NumPy takes for an array of booleans, integers or real numbers. It is not copied."""
    try:
        array = np.asarray(value)
    except (ValueError, TypeError, RuntimeError) as error:
        raise ValueError(f"{name}: it cannot be made an array: {error}") from None
    if array.dtype.kind not in "biuf":
        given = f"an array of {array.dtype}" if array.ndim > 0 else kind_of(value)
        raise TypeError(f"{name}: expected an array of real numbers, not {given}")
    return array


def identity_of(path: PathLike) -> tuple[int, int] | None:
    """The same for every name of a file, and None if there is no such file."""
    try:
        status = Path(path).resolve().stat()
    except (OSError, RuntimeError):
        return None
    return status.st_dev, status.st_ino


@contextmanager
def writing(path: object, inputs: Iterable[PathLike] = ()) -> Iterator[str]:
    """Gives the name to write to, unless that is an input. A full disk or the like becomes an OSError."""
    name = file_name(path, "path")
    if (file := identity_of(name)) is not None and file in map(identity_of, inputs):
        raise ValueError(f"path: {name} is an input, and would be overwritten; choose another name")
    try:
        yield name
    except RuntimeError as error:
        raise OSError(str(error)) from None
