"""Where a benchmark run finds things, and how it runs and scores the program."""

import itertools
import json
import os
import statistics
import subprocess
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import OpenImageIO as oiio

ROOT = Path(__file__).resolve().parent.parent
FULL_SIZE = (1280, 720)

# Every fifth pixel centre of a picture is a pixel centre of one a fifth as wide, so a brute-force reference of that
# size judges the whole picture fairly at a twenty-fifth of the cost.
REFERENCE_STRIDE = 5


class CommandFailed(Exception):
    pass


def run(*command: object, environment: Mapping[str, str] | None = None) -> tuple[float, str]:
    """The seconds of the whole process, and what it printed."""
    words = [str(word) for word in command]
    start = time.perf_counter()
    try:
        done = subprocess.run(words, capture_output=True, text=True, env={**os.environ, **(environment or {})})
    except FileNotFoundError:
        raise CommandFailed(f"{words[0]} is not installed") from None
    seconds = time.perf_counter() - start
    if done.returncode != 0:
        last_lines = "\n".join((done.stderr or done.stdout).splitlines()[-3:])
        raise CommandFailed(f"{Path(words[0]).name} ended with status {done.returncode}: {last_lines}")
    return seconds, done.stdout


@dataclass(frozen=True)
class Rendered:
    picture: Path
    seconds: float
    stats: dict[str, Any]


@dataclass(frozen=True)
class Session:
    program: Path
    scratch: Path
    page: Path
    samples: Path | None  # The folder of real scenes and data, where there is one.
    size: tuple[int, int]
    _serial: "itertools.count[int]" = field(default_factory=itertools.count, compare=False)

    @property
    def size_option(self) -> tuple[str, str]:
        return "--size", f"{self.size[0]}x{self.size[1]}"

    def new_file(self, extension: str) -> Path:
        return self.scratch / f"{next(self._serial)}{extension}"

    def json_file(self, value: object) -> Path:
        path = self.new_file(".json")
        path.write_text(json.dumps(value))
        return path

    def render(self, scene: str | Path, quality: str, *options: str, runs: int = 1) -> Rendered:
        """File to file. The time is the median of the runs."""
        picture, stats = self.new_file(".exr"), self.new_file(".json")
        command = (self.program, "render", scene, "--quality", quality, "-o", picture, "--stats", stats, *options)
        seconds = statistics.median(run(*command)[0] for _ in range(runs))
        return Rendered(picture, seconds, json.loads(stats.read_text()))

    def bench(self, scene: str | Path, *options: str, simd: str | None = None) -> dict[str, Any]:
        command = (self.program, "bench", scene, "--quality", "preview", "--json", *options)
        figures: dict[str, Any] = json.loads(run(*command, environment={"SFUMATO_SIMD": simd} if simd else None)[1])
        return figures

    def sparse_reference(self, scene: str | Path) -> Path:
        width, height = (side // REFERENCE_STRIDE for side in self.size)
        return self.render(scene, "reference", "--size", f"{width}x{height}").picture

    def decibels(self, picture: Path, reference: Path) -> float:
        """PSNR over the pixels that the reference covers. A sparse reference is compared where it has pixels."""
        image = oiio.ImageBuf(str(picture))
        stride = image.spec().width // oiio.ImageBuf(str(reference)).spec().width
        if stride > 1:
            picture = self.new_file(".exr")
            oiio.ImageBuf(image.get_pixels()[stride // 2 :: stride, stride // 2 :: stride].copy()).write(str(picture))
        return float(json.loads(run(self.program, "compare", picture, reference, "--json")[1])["covered_psnr"])
