"""Makes the pictures of the README and the manual. The chart of the performance page is a result of `make bench`."""

import shlex
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from tools import screenshots

ROOT = Path(__file__).resolve().parent.parent
PROGRAM = ROOT / "build/bin/sfumato"
HEART = ROOT.parent / "shared/data/mesh/heart.glb"
CLOUD = ROOT.parent / "shared/data/vdb/wdas_cloud_sixteenth.vdb"


@dataclass(frozen=True)
class Figure:
    """One picture, or a sheet of several that each add some words to the same command."""

    command: str
    variants: tuple[str, ...] = ("",)
    rows: int = 1
    needs: Path = PROGRAM

    def make_parts(self, scratch: Path) -> list[Path]:
        parts = [scratch / f"{number}.png" for number in range(len(self.variants))]
        output_option = "--picture" if self.command.startswith("explore") else "-o"
        for variant, part in zip(self.variants, parts, strict=True):
            words = shlex.split(f"{self.command} {variant}")
            subprocess.run([PROGRAM, *words, output_option, part], check=True, stdout=subprocess.DEVNULL)
        return parts


@dataclass(frozen=True)
class Screenshot:
    take: Callable[[Path, Path], None]
    rows: int = 1
    needs: Path = PROGRAM

    def make_parts(self, scratch: Path) -> list[Path]:
        self.take(PROGRAM, scratch / "screen.png")
        return [scratch / "screen.png"]


PHANTOM = "render demo:phantom --set volumes.0.procedural.voxels=2e7"
ARTERIES = "explore demo:phantom --seed 10,2,112 --set threshold=1.5e-4"
CUT_OPEN = """--set volumes.0.transfer=skin --set 'volumes.0.clip=[{"point":[0,-15,0],"normal":[0,-1,0]}]'"""
GEARS = """render demo:gearbox --size 520x420 --set camera.fov=20 --set image.view=standard --set image.background=0.3
    --set meshes.0.lines.width=0.003
    --set 'meshes.0.parts=[{"name":"housing*","opacity":0.04},{"name":"*ring_gear","hidden":true}]'"""
STYLES = ("lit", "curvature", "gooch", "radiance_scaling", "contours", "demarcating_curves")
VALVES = """--set meshes.0.opacity=0.2 --set 'meshes.0.parts=[{"name":"*valve","color":[0.9,0.8,0.55],"opacity":0.9},
    {"name":"*papillary*","color":[0.1,0.6,0.9],"opacity":0.9}]'"""

FIGURES: dict[str, Figure | Screenshot] = {
    "cloud.png": Figure("render demo:cloud --size 1024x576"),
    **{f"{demo}.png": Figure(f"render demo:{demo} --size 480x270") for demo in ("fire", "shafts", "city")},
    "gallery-phantom.png": Figure(f"{PHANTOM} --size 480x270"),
    "gallery-arteries.png": Figure(f"{ARTERIES} --size 480x270"),
    "gallery-gearbox.png": Figure("render demo:gearbox --size 480x270"),
    "phantom.jpg": Figure(f"{PHANTOM} --size 960x600"),
    "phantom-modes.jpg": Figure(
        f"{PHANTOM} --size 280x380",
        (CUT_OPEN, *(f"--set volumes.0.mode={mode}" for mode in ("isosurface", "maximum", "slices"))),
    ),
    "exploration.jpg": Figure(f"{ARTERIES} --size 800x600"),
    "styles.jpg": Figure(GEARS, tuple(f"--set meshes.0.style={style}" for style in STYLES), rows=2),
    "heart.jpg": Figure(
        f"render {shlex.quote(str(HEART))} --size 560x600 --set meshes.0.color=file",
        ("--set meshes.0.opacity=0.3 --set meshes.0.style=lit", "--set meshes.0.opacity=0.3", VALVES),
        needs=HEART,
    ),
    "viewer-cloud.jpg": Screenshot(screenshots.moving_a_sun),
    "viewer-scan.jpg": Screenshot(screenshots.pulling_out_an_airway),
    "blender.jpg": Screenshot(lambda program, path: screenshots.in_blender(program, CLOUD, path), needs=CLOUD),
}


def make(figure: Figure | Screenshot, path: Path, scratch: Path) -> None:
    parts = figure.make_parts(scratch)
    sheet = ["--mosaic", f"{len(parts) // figure.rows}x{figure.rows}"] if len(parts) > 1 else []
    packing = ["--compression", "jpeg:88"] if path.suffix == ".jpg" else []
    subprocess.run(
        ["oiiotool", "--nosoftwareattrib", *parts, *sheet, "--ch", "R,G,B", *packing, "-o", path], check=True
    )


def main() -> None:
    for name in sys.argv[1:] or FIGURES:
        if not FIGURES[name].needs.exists():
            print(f"{name} is left as it was: {FIGURES[name].needs} is missing")
            continue
        with tempfile.TemporaryDirectory() as scratch:
            make(FIGURES[name], ROOT / "docs/images" / name, Path(scratch))


if __name__ == "__main__":
    main()
