"""Pulling one structure out of a scan."""

import functools
import os
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sfumato import _native
from sfumato._arguments import LARGEST_FRAME, PathLike, integer, kind_of, real_array, writing
from sfumato._scene import Scene, SceneLike
from sfumato._waiting import Progress, wait_for, warn

MASK, FLUENCE, SURFACE = range(3)  # The library's outputs.


class Structure:
    """What `explore` finds. Its arrays have the scan's shape, and are indexed [i, j, k] in the scan's own order."""

    def __init__(self, exploration: _native.Exploration, scene: Scene, frame: int) -> None:
        self._exploration = exploration
        self._inputs = scene._document.input_files(frame)
        self.scene = scene
        """The scan with its sources and settings. Rendered, it shows the structure; saved, `--resume` takes it."""
        self.millilitres: float = exploration.millilitres
        self.threshold: float = exploration.threshold
        """The least fluence in the structure, as a fraction of the peak."""
        self.world_from_voxel: NDArray[np.float64] = np.array(exploration.world_from_voxel)
        """4x4, from (i, j, k, 1) to patient space: LPS, in millimetres."""

    @functools.cached_property
    def mask(self) -> NDArray[np.bool_]:
        """True inside the structure."""
        return self._exploration.mask().view(np.bool_)

    @functools.cached_property
    def fluence(self) -> NDArray[np.float32]:
        """The light at each voxel."""
        return self._exploration.fluence()

    def save_mask(self, path: PathLike) -> None:
        """As .nii.gz, .nii or .nrrd, which lies over the scan in other programs."""
        self._save(MASK, path)

    def save_fluence(self, path: PathLike) -> None:
        """As .nii.gz, .nii or .nrrd."""
        self._save(FLUENCE, path)

    def save_surface(self, path: PathLike) -> None:
        """As a closed mesh in patient space: .stl, .ply or .obj."""
        self._save(SURFACE, path)

    def _save(self, output: int, path: PathLike) -> None:
        with writing(path, self._inputs) as name:
            self._exploration.save(output, name)

    def __repr__(self) -> str:
        return f"<sfumato.Structure of {self.millilitres:.4g} ml>"


def _sources(points: ArrayLike | None, name: str, key: str) -> list[dict[str, Any]]:
    if points is None:
        return []
    rows = real_array(points, name)
    if rows.size > 0 and (rows.ndim not in (1, 2) or rows.shape[-1] != 3 or not np.isfinite(rows).all()):
        raise ValueError(f"{name}: expected a point of three finite numbers, or a list of such points")
    return [{key: row} for row in rows.reshape(-1, 3).tolist()]


def _scene_of(scan: SceneLike, voxel_size: ArrayLike | None) -> Scene:
    if hasattr(scan, "__array__"):
        return Scene._of_scan(scan, voxel_size)
    if voxel_size is not None:
        raise ValueError('voxel_size: it is for an array; a file has its own, or takes "spacing" in a scene')
    if not isinstance(scan, Scene | Mapping | str | bytes | os.PathLike | list | tuple):
        raise TypeError(f"scan: expected a path, an array or a scene, not {kind_of(scan)}")
    return Scene(scan)


def explore(
    scan: SceneLike,
    *,
    seed: ArrayLike | None = None,
    seed_voxel: ArrayLike | None = None,
    block: ArrayLike | None = None,
    block_voxel: ArrayLike | None = None,
    range: tuple[float, float] | None = None,
    voxel_size: ArrayLike | None = None,
    frame: int = 1,
    progress: Progress | None = None,
    threads: int = 0,
    **settings: Any,
) -> Structure:
    """Finds the structure that holds a seed, by letting light diffuse from it.

    Args:
        scan: A path, an array, or a scene with a scan. Sources that the scene already has are kept.
        seed: A point inside the structure, in millimetres of patient space, or a list of points.
        seed_voxel: The same as (i, j, k).
        block: Negative sources, which plug leaks; in millimetres.
        block_voxel: The same as (i, j, k).
        range: The least and greatest values that conduct. By default, those like the seeds'.
        voxel_size: Of an array, in millimetres: one number or three. By default 1.
        frame: Of a sequence, or of a scan with four dimensions.
        progress: Called in this thread with the fraction done. An exception that it raises stops the work.
        threads: The most to use; 0 is every core.
        **settings: Any other key of a scene's `exploration`, such as `threshold=0.01` or `mapping="gradient"`.
    """
    frame, threads = integer(frame, "frame", -LARGEST_FRAME, LARGEST_FRAME), integer(threads, "threads", 0)
    seeds = _sources(seed, "seed", "position") + _sources(seed_voxel, "seed_voxel", "voxel")
    blocks = _sources(block, "block", "position") + _sources(block_voxel, "block_voxel", "voxel")
    if range is not None:
        ends = real_array(range, "range")
        if ends.shape != (2,) or not ends[0] <= ends[1] or not np.isfinite(ends).all():
            raise ValueError("range: expected (low, high), with the lower value first")
        settings["range"] = {"low": float(ends[0]), "high": float(ends[1])}

    scene = _scene_of(scan, voxel_size)
    with scene._rewording():
        path = _native.Exploration.path_in(scene._document)
        scene[path] = scene.get(path, {}) | settings
        keys = scene[path]
        scene[path] = {**keys, "seeds": keys.get("seeds", []) + seeds, "blocks": keys.get("blocks", []) + blocks}
        if not scene[path + ".seeds"]:
            raise ValueError("seed: there is none; give a point inside the structure as seed or seed_voxel")
        exploration = wait_for(lambda watch: _native.Exploration(scene._document, frame, threads, watch), progress)
    warn(map(scene._reworded, exploration.warnings))
    return Structure(exploration, scene, frame)
