"""The `sfumato` command of the wheel. It lies outside the package so that starting it does not import NumPy."""

import os
import signal
import sys


def main() -> None:
    program = os.path.join(os.path.dirname(__file__), "sfumato", "bin", "sfumato")  # noqa: PTH118, PTH120 (pathlib is slow)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and the program would inherit that.
    os.execv(program, [program, *sys.argv[1:]])
