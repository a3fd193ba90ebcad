"""What a render returns."""

import tempfile
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from sfumato import _native
from sfumato._arguments import PathLike, real_array, writing

Floats: TypeAlias = NDArray[np.float32]
Layer: TypeAlias = tuple[list[str], Floats]  # The names of its channels, and height x width x channels.
Deep: TypeAlias = tuple[NDArray[np.uint32], Floats]  # The count in each pixel, and a row for each sample.
Presentation: TypeAlias = tuple[str, str, bool]  # The view and display of a PNG, and whether an EXR is full float.

DEEP_SAMPLE = np.dtype([(name, np.float32) for name in ("R", "G", "B", "A", "Z", "ZBack", "id", "curvature")])


class Picture:
    """Linear Rec. 709 radiance with premultiplied alpha, as in an EXR file. Row 0 is the top.

    `numpy.asarray(picture)` is its pixels, not a copy: float32, height x width x 4. `Picture(rgba)` makes one from such
    an array. A picture shows itself in Jupyter.
    """

    def __init__(self, rgba: object) -> None:
        pixels = real_array(rgba, "rgba")
        if pixels.ndim != 3 or pixels.shape[2] != 4 or pixels.size == 0:
            raise ValueError(f"rgba: expected an array of shape (height, width, 4), not {pixels.shape}")
        self._rgba: Floats = np.require(pixels, np.float32, "CA")
        self._layers: list[Layer] = []
        self._deep: Deep | None = None
        self._presentation: Presentation = ("standard", "", False)
        self.stats: dict[str, Any] = {}
        """What the frame cost: `seconds` for `load`, `lights` and `view`, `view_samples`, `threads`, `simd`..."""

    @classmethod
    def _whole(cls, rgba: Floats, layers: list[Layer], deep: Deep | None, presentation: Presentation) -> "Picture":
        picture = cls(rgba)
        picture._layers, picture._deep, picture._presentation = layers, deep, presentation
        return picture

    @property
    def size(self) -> tuple[int, int]:
        """Width and height."""
        return self._rgba.shape[1], self._rgba.shape[0]

    @property
    def channels(self) -> dict[str, Floats]:
        """Each channel by its name in an EXR file: R, G, B, A, and any others such as Z or key.R."""
        layers = [(list("RGBA"), self._rgba), *self._layers]
        return {name: values[..., index] for names, values in layers for index, name in enumerate(names)}

    @property
    def deep_counts(self) -> NDArray[np.uint32] | None:
        """The number of samples in each pixel, if the picture was rendered with `deep=True`."""
        return self._deep[0] if self._deep else None

    @property
    def deep_samples(self) -> NDArray[np.void] | None:
        """Records of R, G, B, A, Z, ZBack, id and curvature: pixel after pixel, front to back."""
        return self._deep[1].view(DEEP_SAMPLE)[:, 0] if self._deep else None

    def save(self, path: PathLike) -> None:
        """Writes an EXR or a PNG file, just as the command does. It appears whole or not at all."""
        self._save(path, threads=0)

    def _save(self, path: PathLike, threads: int) -> None:
        with writing(path) as name:
            _native.save_picture(name, self._rgba, self._layers, self._deep, self._presentation, threads)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False and dtype is not None and np.dtype(dtype) != np.float32:
            raise ValueError("dtype: a picture is float32, so another type needs a copy")
        return self._rgba.astype(np.float32 if dtype is None else dtype, copy=bool(copy))

    def __repr__(self) -> str:
        return f"<sfumato.Picture {self.size[0]}x{self.size[1]}{', deep' if self._deep else ''}>"

    def _repr_png_(self) -> bytes:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "picture.png")
            self._whole(self._rgba, [], None, self._presentation).save(path)
            return path.read_bytes()
