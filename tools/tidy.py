"""Runs clang-tidy on the built sources, passing over any that has passed before with the same text and headers."""

import argparse
import functools
import hashlib
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
PASSED = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "sfumato" / "clang-tidy"
# Before version 21, it searches system headers too, and takes several times as long.
CLANG_TIDY = "clang-tidy-22"
ONE_TARGET = "--extra-arg=-DHWY_COMPILE_ONLY_SCALAR"  # A kernel is the same text for every instruction set.


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


@functools.cache
def digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.exists() else "missing"


def files_read() -> dict[Path, list[Path]]:
    """For each source, itself and every header that the compiler last read for it."""
    records = output_of("ninja", "-C", BUILD, "-t", "deps").split("\n\n")
    lists = ([BUILD / line.strip() for line in record.splitlines() if line.startswith(" ")] for record in records)
    return {files[0].resolve(): files for files in lists if files}


def passes(source: Path, command: str, files: list[Path], version: str) -> bool:
    facts = [version, command.replace(str(ROOT), ""), *map(digest, [ROOT / ".clang-tidy", source, *files])]
    mark = PASSED / hashlib.sha256("\n".join(facts).encode()).hexdigest()
    if mark.exists():
        return True
    result = subprocess.run([CLANG_TIDY, "-p", BUILD, "--quiet", ONE_TARGET, source], capture_output=True, text=True)
    if result.returncode != 0:
        print(result.stdout or result.stderr, flush=True)
    elif files:  # Without the list of headers, a change to one would go unseen.
        mark.touch()
    return result.returncode == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, default=[ROOT], help="files or folders; by default, everything")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    arguments = parser.parse_args()

    commands = {Path(e["file"]): e["command"] for e in json.loads((BUILD / "compile_commands.json").read_text())}
    sources = [s for s in commands if any(s.resolve().is_relative_to(path.resolve()) for path in arguments.paths)]
    sources = [s for s in sources if not s.is_relative_to(BUILD)]  # Those are generated, or nanobind's.
    if not sources:
        parser.error("the build has no sources there")
    files, version = files_read(), output_of(CLANG_TIDY, "--version")
    PASSED.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(arguments.jobs) as pool:
        results = list(
            pool.map(lambda source: passes(source, commands[source], files.get(source.resolve(), []), version), sources)
        )
    print(f"clang-tidy: {sum(results)} of {len(results)} sources are clean")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
