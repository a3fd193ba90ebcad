"""The command line of `sfumato-farm`."""

import argparse
import contextlib
import importlib.util
import re
import signal
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NoReturn

from sfumato import InputError, Scene, __version__
from sfumato._arguments import LARGEST_FRAME
from sfumato._renderer import QUALITIES
from sfumato.farm.job import Job, check_outputs
from sfumato.farm.run import BAD_INPUT, FAILED, Run, Terminal

MOST_FRAMES = 100_000
FRAME_RANGE = re.compile(r"(-?\d{1,9})(?:-(-?\d{1,9}))?(?:[xX](0*[1-9]\d{0,8}))?")


class Parser(argparse.ArgumentParser):
    def __init__(self) -> None:
        super().__init__(
            "sfumato-farm",
            description="Spreads the frames of a shot, or the tiles of a picture, over Dask workers. "
            "After a crash, the same command carries on where it stopped.",
            epilog="example: sfumato-farm demo:cloud --set camera.turntable=48 -o turn.####.png",
        )
        self._negative_number_matcher = re.compile(r"^-\d")  # So that --frames -5-5 is not taken for an option.

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see sfumato-farm --help")


def whole_number(least: int, most: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not re.fullmatch(r"\d{1,9}", text) or not least <= int(text) <= most:
            raise argparse.ArgumentTypeError(f'"{text}" is not a whole number from {least} to {most}')
        return int(text)

    return parse


def frame_list(text: str) -> list[int]:
    frames: set[int] = set()
    for part in text.replace(" ", "").split(","):
        if not (match := FRAME_RANGE.fullmatch(part)):
            raise argparse.ArgumentTypeError(f'"{text}" is not a range such as 7, 1-100, -10--5, 1-100x5 or 1,4,10-20')
        run = range(int(match[1]), int(match[2] or match[1]) + 1, int(match[3] or 1))
        if not run:
            raise argparse.ArgumentTypeError(f'"{text}" runs backward')
        if len(frames) + len(run) > MOST_FRAMES or max(-run[0], run[-1]) > LARGEST_FRAME:
            raise argparse.ArgumentTypeError(f"the limits are {MOST_FRAMES} frames, within {LARGEST_FRAME} of 0")
        frames.update(run)
    return sorted(frames)


def picture_size(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"(\d{1,9}) *[xX×] *(\d{1,9})", text)):
        raise argparse.ArgumentTypeError(f'"{text}" is not a size such as 1280x720')
    return int(match[1]), int(match[2])


def change(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f'"{text}" is not PATH=VALUE, such as camera.fov=30')
    return key, value


def parse_arguments(words: Sequence[str] | None) -> argparse.Namespace:
    parser = Parser()
    add = parser.add_argument
    add("inputs", nargs="+", metavar="INPUT", help="a scene, or whatever else `sfumato render` takes")
    add("-o", "--output", required=True, metavar="OUT", help="an .exr or .png file, with #### for the frame")
    add("--frames", type=frame_list, metavar="A-B", help="such as 1-100, 1-100x5 or 1,4,10-20; by default the shot's")
    add(
        "--tile",
        type=whole_number(16, 16384),
        metavar="SIDE",
        help="split each picture into squares of this many pixels",
    )
    add("--size", type=picture_size, metavar="WxH", help="of the picture")
    add("--quality", choices=QUALITIES, default="final", help="by default, final")
    add("--set", type=change, action="append", default=[], metavar="PATH=VALUE", help="change a key of the scene")
    add("--deep", action="store_true", help="write deep EXR")
    add("--skip-existing", action="store_true", help="keep any frame whose file is there, whatever made it")
    where = parser.add_mutually_exclusive_group().add_argument
    where("--workers", type=whole_number(1, 1024), metavar="N", help="how many to start on this machine")
    where("--scheduler", metavar="ADDRESS", help="use a running cluster, whose workers see the same files")
    add("--threads", type=whole_number(1, 65536), metavar="N", help="the most that each task renders with")
    add("--retries", type=whole_number(0, 100), default=3, metavar="N", help="of a task that fails; by default 3")
    add("--quiet", action="store_true", help="print only warnings and errors")
    add("--version", action="version", version=f"sfumato-farm {__version__}")
    return parser.parse_intermixed_args(words)


def job_of(arguments: argparse.Namespace) -> Job:
    scene = Scene(arguments.inputs)._changed(arguments.size, None)
    scene._document = scene._document.changed(arguments.set)  # The values are text, for the library to read.
    return Job(scene, Path(arguments.output).absolute(), arguments.quality, arguments.deep)


def render_on_cluster(job: Job, run: Run, arguments: argparse.Namespace, terminal: Terminal) -> None:
    from sfumato.farm import cluster  # Dask takes a second to import, which a refusal should not wait for.

    if arguments.scheduler:
        joined, threads = cluster.remote_cluster(arguments.scheduler), 0
    else:
        workers, threads = cluster.local_shape(arguments.workers, len(run.pieces))
        joined = cluster.local_cluster(workers, arguments.retries)
    with joined as client:
        if not client.nthreads():
            terminal.note("the cluster has no workers yet; waiting for them")
        outcomes = cluster.run_pieces(client, job, run.pieces, arguments.threads or threads, arguments.retries)
        with contextlib.closing(outcomes):
            for piece, outcome in outcomes:
                run.record(piece, outcome)


def farm(arguments: argparse.Namespace, terminal: Terminal) -> int:
    if importlib.util.find_spec("distributed") is None:
        raise OSError("Dask is not installed; install Sfumato with its extra, as sfumato[farm]")
    job = job_of(arguments)
    frames = arguments.frames or job.scene.frames or [1]
    if len(frames) > MOST_FRAMES:
        raise InputError(
            f"the shot has {len(frames)} frames, and the limit is {MOST_FRAMES}; choose some with --frames"
        )
    check_outputs(job, frames)
    run = Run(job, frames, arguments.tile, arguments.skip_existing, terminal)
    if run.pieces:
        render_on_cluster(job, run, arguments, terminal)
    return run.finish()


def main(words: Sequence[str] | None = None) -> int:
    for request in (signal.SIGINT, signal.SIGTERM):  # As for `sfumato`; a batch system sends the second.
        signal.signal(request, signal.default_int_handler)
    terminal = Terminal(quiet=True)
    try:
        arguments = parse_arguments(words)
        terminal = Terminal(arguments.quiet)
        return farm(arguments, terminal)
    except (ValueError, OSError, RuntimeError) as error:
        terminal.complain(str(error))
        return BAD_INPUT if isinstance(error, ValueError) else FAILED
    except KeyboardInterrupt:
        terminal.complain("interrupted; the same command carries on from here")
        return 128 + signal.SIGINT
