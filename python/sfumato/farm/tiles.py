"""Keeps tiles on disk without loss, and stitches them."""

import io
import itertools
import json
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sfumato import Picture, _native
from sfumato.farm.job import Region


def save_tile(picture: Picture, path: Path) -> None:
    about = {"layers": [names for names, _ in picture._layers], "presentation": picture._presentation}
    arrays = [picture._rgba, *(values for _, values in picture._layers), *(picture._deep or ())]
    content = io.BytesIO()
    np.savez(content, np.array(json.dumps(about)), *arrays)
    _native.save_bytes(content.getvalue(), path)


def load_tile(path: Path) -> Picture:
    try:
        with np.load(path, allow_pickle=False) as file:
            text, rgba, *rest = (file[name] for name in file.files)
    except (OSError, ValueError, EOFError, zipfile.BadZipFile) as error:
        path.unlink(missing_ok=True)
        raise OSError(f"{path}: this tile is lost or damaged ({error}); run the same command again") from None
    about = json.loads(str(text))
    layers = list(zip(about["layers"], rest, strict=False))
    deep = (rest[-2], rest[-1]) if len(rest) > len(layers) else None
    return Picture._whole(rgba, layers, deep, tuple(about["presentation"]))


def _planes(picture: Picture) -> list[NDArray[Any]]:
    """The arrays that have something for each pixel."""
    return [picture._rgba, *(values for _, values in picture._layers), *(picture._deep or ())[:1]]


def stitch(tiles: list[tuple[Region, Path]]) -> Picture:
    """The tiles come row by row, and cover the picture. One is in memory at a time, but for its deep samples."""
    left, top, columns, rows = tiles[-1][0]
    planes: list[NDArray[Any]] = []
    deep_rows: list[list[NDArray[np.float32]]] = [[] for _ in range(top + rows)]
    for (x, y, width, height), path in tiles:
        tile = load_tile(path)
        planes = planes or [np.empty((top + rows, left + columns, *p.shape[2:]), p.dtype) for p in _planes(tile)]
        for whole, part in zip(planes, _planes(tile), strict=True):
            whole[y : y + height, x : x + width] = part
        if tile._deep:
            counts, samples = tile._deep
            for row, run in enumerate(np.split(samples, counts.sum(axis=1, dtype=np.int64).cumsum()[:-1]), y):
                deep_rows[row].append(run)
    layers = [(names, values) for (names, _), values in zip(tile._layers, planes[1:], strict=False)]
    deep = (planes[-1], np.concatenate(list(itertools.chain(*deep_rows)))) if tile._deep else None
    return Picture._whole(planes[0], layers, deep, tile._presentation)
