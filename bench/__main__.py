import argparse
import importlib
import pkgutil
import sys
import tempfile
from pathlib import Path

import bench
from bench import sections
from bench.page import machine, replace_block
from bench.session import FULL_SIZE, ROOT, CommandFailed, Session

NAMES = [module.name for module in pkgutil.iter_modules(sections.__path__)]
SECTIONS = {name: importlib.import_module(f"bench.sections.{name}") for name in NAMES}


def parse_arguments() -> argparse.Namespace:
    listing = "sections:\n" + "\n".join(f"  {name:14}{module.__doc__}" for name, module in SECTIONS.items())
    parser = argparse.ArgumentParser(
        "python3 -m bench", description=bench.__doc__, epilog=listing, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("sections", nargs="*", metavar="SECTION", help="by default, all of them")
    parser.add_argument("--program", type=Path, default=ROOT / "build/bin/sfumato")
    parser.add_argument("--page", type=Path, default=ROOT / "docs/performance.md", help="the page to update")
    parser.add_argument("--samples", type=Path, default=ROOT.parent / "shared", help="real scenes, used if they exist")
    parser.add_argument("--small", action="store_true", help="a quarter of the width, to try things out")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(SECTIONS):
        parser.error(f"no section is called {min(unknown)}; choose from {', '.join(SECTIONS)}")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    samples = arguments.samples.resolve() if (arguments.samples / "acceptance/race.json").exists() else None
    size = (FULL_SIZE[0] // 4, FULL_SIZE[1] // 4) if arguments.small else FULL_SIZE
    status = 0
    with tempfile.TemporaryDirectory(prefix="sfumato-bench-") as scratch:
        session = Session(arguments.program.resolve(), Path(scratch), arguments.page, samples, size)
        for name in arguments.sections or SECTIONS:
            print(f"## {SECTIONS[name].__doc__}\n", flush=True)
            try:
                text = SECTIONS[name].measure(session)
            except CommandFailed as failure:
                print(f"{name} is left as it was: {failure}\n", file=sys.stderr)
                status = 1
                continue
            data = "" if samples else ", with generated data"
            replace_block(session.page, name, f"{text}\n\n`make bench SECTIONS={name}` on {machine()}{data}.")
            print(f"{text}\n", flush=True)
    return status


if __name__ == "__main__":
    sys.exit(main())
