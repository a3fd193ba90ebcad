"""Writes the man page and the completion scripts of a built program: generate.py PROGRAM FOLDER."""

import gzip
import sys
from pathlib import Path

import completion
from command_help import ask
from man_page import man_page


def main() -> None:
    program, folder = ask(Path(sys.argv[1])), Path(sys.argv[2])
    (folder / "sfumato.1.gz").write_bytes(gzip.compress(man_page(program).encode(), mtime=0))
    (folder / "sfumato.bash").write_text(completion.bash(program), encoding="utf-8")
    (folder / "_sfumato").write_text(completion.zsh(program), encoding="utf-8")
    (folder / "sfumato.fish").write_text(completion.fish(program), encoding="utf-8")


if __name__ == "__main__":
    main()
