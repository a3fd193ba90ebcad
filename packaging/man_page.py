"""The man page, in roff."""

from command_help import Command, Program

ENDING = r""".SH ENVIRONMENT
.TP
.B SFUMATO_SIMD
\fBscalar\fR, \fBavx2\fR or \fBavx512\fR caps the instruction set.
.TP
.B OCIO
The OpenColorIO configuration whose views \fBimage.view\fR may name.
.SH SEE ALSO
The full manual, with every key of a scene file, is in \fIshare/doc/sfumato\fR under the install's prefix."""


def _text(text: str) -> str:
    escaped = text.replace("\\", r"\e").replace("-", r"\-").replace("'", r"\(aq").replace("`", r"\(ga")
    return r"\&" + escaped.replace("\n", "\n\\&")


def _body(command: Command) -> list[str]:
    lines = []
    for option in command.positionals + command.options:
        names = ", ".join(rf"\fB{_text(name)}\fR" for name in option.names)
        lines += [".TP", rf"{names} \fI{_text(option.value)}\fR" if option.value else names, _text(option.meaning)]
    for note in command.notes:
        lines += [".PP", ".EX", _text(note), ".EE"] if "\n  " in note else [".PP", _text(note)]
    return lines


def man_page(program: Program) -> str:
    top = program.command
    lines = [f'.TH SFUMATO 1 "" "Sfumato {program.version}" "User Commands"']
    lines += [".SH NAME", r"sfumato \- render volumes on the CPU", ".SH SYNOPSIS", ".nf"]
    lines += [_text(command.usage) for command in top.subcommands]
    lines += [".fi", ".SH DESCRIPTION", _text(top.summary), *_body(top), ".SH COMMANDS"]
    for command in top.subcommands:
        lines += [f".SS sfumato {command.name}", _text(command.summary + "."), *_body(command)]
    return "\n".join([*lines, ENDING, ""])
