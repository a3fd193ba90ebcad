"""Completion scripts for three shells."""

import re
import shlex

from command_help import Command, Option, Program


def _names(options: list[Option]) -> list[str]:
    return [name for option in options for name in option.names]


def _bash_case(program: Program, command: Command) -> str:
    lines = [f"    {command.name})", f"      options='{' '.join(_names(command.options))}'", "      case $previous in"]
    for option in command.options:
        if option.takes_file:
            lines.append(f"        {'|'.join(option.names)}) compopt -o default; return ;;")
        elif option.value:
            lines.append(f"        {'|'.join(option.names)}) words='{' '.join(program.words_for(option))}' ;;")
    if command.positionals:
        lines.append(f"        *) words='{' '.join(program.demos)}'; compopt -o default ;;")
    return "\n".join([*lines, "      esac ;;"])


def bash(program: Program) -> str:
    top = program.command
    cases = "\n".join(_bash_case(program, command) for command in top.subcommands)
    return f"""\
_sfumato() {{
  # Bash breaks words at a colon, so the word in hand is taken from the line.
  local line=${{COMP_LINE:0:COMP_POINT}} previous=$3 options='' words='' command=${{COMP_WORDS[1]}}
  local word=${{line##*[[:space:]]}}
  ((COMP_CWORD > 1)) || command=''
  case $command in
    '')
      options='{" ".join(_names(top.options))}'
      words='{" ".join(command.name for command in top.subcommands)}' ;;
{cases}
  esac
  [[ $word == -* ]] && words=$options
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
  # Files are offered only when nothing else is, and a built-in scene must not hide them.
  [[ ${{COMPREPLY[0]}} == demo:* && $word != demo* ]] && COMPREPLY=()
  [[ $COMP_WORDBREAKS == *:* ]] && COMPREPLY=("${{COMPREPLY[@]#"${{word%"${{word##*:}}"}}"}}")
  [[ ${{COMPREPLY[0]}} == *= ]] && compopt -o nospace
  return 0
}}
complete -F _sfumato sfumato
"""


def _zsh_options(program: Program, command: Command) -> list[str]:
    specs = []
    for option in command.options:
        meaning = re.sub(r"([][:\\])", r"\\\1", option.meaning)
        words = " ".join(program.words_for(option))
        suffix = "-S '' " if words.endswith("=") else ""
        action = "_files" if option.takes_file else f"{{compadd {suffix}-- {words}}}" if words else " "
        value = f":{option.value}:{action}" if option.value else ""
        specs += [shlex.quote(f"*{name}[{meaning}]{value}") for name in option.names]
    return specs


def zsh(program: Program) -> str:
    top = program.command
    summaries = " ".join(shlex.quote(f"{command.name}:{command.summary}") for command in top.subcommands)
    inputs = shlex.quote(f"*:input:{{compadd -- {' '.join(program.demos)}; _files}}")
    cases = "\n".join(
        f"  {command.name}) _arguments {' '.join(_zsh_options(program, command))} "
        f"{inputs if command.positionals else ''} ;;"
        for command in top.subcommands
    )
    return f"""\
#compdef sfumato

if ((CURRENT == 2)); then
  local -a subcommands=({summaries})
  _arguments {" ".join(_zsh_options(program, top))} '1:command:{{_describe command subcommands}}'
  return
fi
shift words
((CURRENT--))
case $words[1] in
{cases}
esac
"""


def _fish_options(program: Program, command: Command, start: str) -> list[str]:
    lines = []
    for option in command.options:
        names = " ".join(f"-l {name[2:]}" if name.startswith("--") else f"-s {name[1:]}" for name in option.names)
        value = "-rF" if option.takes_file else f"-xa '{' '.join(program.words_for(option))}'" if option.value else ""
        lines.append(f"{start} {names} -d {shlex.quote(option.meaning)} {value}")
    return lines


def fish(program: Program) -> str:
    first = "complete -c sfumato -n __fish_use_subcommand -f"
    lines = _fish_options(program, program.command, first)
    for command in program.command.subcommands:
        start = f"complete -c sfumato -n '__fish_seen_subcommand_from {command.name}'"
        lines.append(f"{first} -a {command.name} -d {shlex.quote(command.summary)}")
        lines.append(f"{start} -a '{' '.join(program.demos)}'" if command.positionals else f"{start} -f")
        lines += _fish_options(program, command, start)
    return "\n".join(lines) + "\n"
