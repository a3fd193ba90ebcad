"""Reads what the program says about itself, so that the man page and the completions cannot fall behind it."""

import json
import re
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# "  -o,--output FILE     What it does". After a long name, the meaning is on the next line.
ROW = re.compile(r"^  (\S+(?: \S+)*)(?: {2,}|\n {3,})(\S.*)$", re.MULTILINE)
CHOICES = re.compile(r"[a-z]+(, [a-z]+)* or [a-z]+")


@dataclass
class Option:
    names: list[str]  # "-o" and "--output"; or, for a positional argument, "INPUT".
    value: str  # Such as "FILE"; empty for a flag.
    meaning: str

    @property
    def choices(self) -> list[str]:
        """The values, where the meaning is only a list of them: "a, b (the default) or c"."""
        listed = self.meaning.replace(" (the default)", "")
        return re.split(", | or ", listed) if CHOICES.fullmatch(listed) else []

    @property
    def takes_file(self) -> bool:
        return self.value in ("FILE", "MASK", "PICTURE")


@dataclass
class Command:
    name: str
    summary: str
    usage: str
    positionals: list[Option]
    options: list[Option]
    notes: list[str]  # The paragraphs after the options.
    subcommands: list["Command"]


@dataclass
class Program:
    version: str
    command: Command
    demos: list[str]
    scene_keys: list[str]

    def words_for(self, option: Option) -> list[str]:
        """What an option's value may start with."""
        return [f"{key}=" for key in self.scene_keys] if option.value == "PATH=VALUE" else option.choices


def _output(program: Path, *words: str) -> str:
    return subprocess.run([program, *words], check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def _option(left: str, meaning: str) -> Option:
    names, *rest = left.split()
    value = rest[0] if rest and rest[0] not in ("...", "REQUIRED") else ""
    return Option(names.split(","), value, meaning)


def _command(program: Path, *words: str) -> Command:
    head, *paragraphs = re.split(r"\n{2,}", _output(program, *words, "--help").strip())
    summary, usage = head.split("\nUsage: ")
    command = Command(words[-1] if words else "sfumato", summary, usage, [], [], [], [])
    for paragraph in paragraphs:
        rows = ROW.findall(paragraph)
        if paragraph.startswith("Subcommands:"):
            command.subcommands = [_command(program, name) for name, _ in rows]
        elif paragraph.startswith("Positionals:"):
            command.positionals = [_option(*row) for row in rows]
        elif rows and rows[0][0].startswith("-"):
            command.options += [_option(*row) for row in rows]
        else:
            command.notes.append(paragraph)
    return command


def _keys(schema: dict[str, Any], path: tuple[str, ...] = ()) -> Iterator[str]:
    items = schema.get("items")
    if isinstance(items, dict) and "properties" in items:
        yield from _keys(items, (*path, "0"))
    elif "properties" in schema:
        for key, inner in schema["properties"].items():
            if not key.startswith("$"):
                yield from _keys(inner, (*path, key))
    else:
        yield ".".join(path)


def ask(program: Path) -> Program:
    command = _command(program)
    notes = " ".join(note for subcommand in command.subcommands for note in subcommand.notes)
    return Program(
        version=_output(program, "--version").split()[-1],
        command=command,
        demos=sorted(set(re.findall(r"demo:[a-z]+(?:-[a-z]+)*", notes))),
        scene_keys=list(_keys(json.loads(_output(program, "schema")))),
    )
