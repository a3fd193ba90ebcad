"""What `cmake --install` and `cpack` make of the build tree."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from command import PROGRAM, ROOT, SMALL, pixels, render, sfumato

BUILD = PROGRAM.parents[1]

pytestmark = pytest.mark.skipif(not (BUILD / "CPackConfig.cmake").exists(), reason="the program is not in a build tree")


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


def run(*words, **options):
    done = subprocess.run(words, capture_output=True, text=True, timeout=600, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """An install that has been moved since it was made."""
    folder = tmp_path_factory.mktemp("install")
    for component in ("runtime", "development", "viewer", "extras", "zsh"):  # Not as a whole, to spare its manifest.
        run("cmake", "--install", BUILD, "--prefix", folder / "first", "--component", component)
    return (folder / "first").rename(folder / "moved here")


def listed(heading, *command):
    rows = sfumato(*command, "--help").stdout.split(f"\n{heading}:\n")[1].split("\n\n")[0]
    return [name for names in re.findall(r"^  (\S+)", rows, re.MULTILINE) for name in names.split(",")]


def check_renders_alone(program, root):
    Path("plate.obj").write_text("v -2 -1 -2\nv 2 -1 -2\nv 0 -1 2\nf 1 2 3\n")  # A mesh needs two modules.
    words = ("puff.vdb", "plate.obj", *SMALL)
    loaded = run(program, "render", *words, "-o", "installed.exr", env={"LD_DEBUG": "files"})
    ours = re.findall(r"calling init: (.*sfumato[^/\n]*(?:/\w+)?\.so.*)", loaded)
    assert len(ours) >= 3 and all(path.startswith(str(root)) for path in ours), ours
    assert np.array_equal(pixels("installed.exr"), render(*words))


def test_a_moved_install_uses_its_own_library_and_modules(prefix):
    check_renders_alone(prefix / "bin/sfumato", prefix)


def test_the_example_builds_outside_the_tree(prefix):
    shutil.copytree(ROOT / "examples/cpp", "example")
    run("cmake", "-S", "example", "-B", "made", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", "made")
    assert str(ROOT) not in Path("made/build.ninja").read_text()
    run("made/moving_sun", "puff.vdb")
    morning, evening = (pixels(name)[..., :3].mean(axis=(0, 1)) for name in ("morning.png", "evening.png"))
    assert evening[0] / evening[2] > 1.1 * morning[0] / morning[2]


@needs("man")
def test_the_man_page_has_every_command_and_option(prefix):
    page = run("man", "--warnings", "-l", prefix / "share/man/man1/sfumato.1.gz", env={**os.environ, "MANWIDTH": "200"})
    assert "troff:" not in page and "blender-pipe" not in page
    for command in listed("Subcommands"):
        section = re.split(r"\n {0,3}\S", page.split(f"\n   sfumato {command}\n")[1])[0]
        assert set(listed("Options", command)) <= set(re.split(r"[\s,]+", section))


def bash_offers(prefix, line):
    script = """source "$1"; compopt() { :; }; COMP_LINE=$2 COMP_POINT=${#2}; read -ra COMP_WORDS <<< "$2"
        COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _sfumato sfumato "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
        echo "${COMPREPLY[@]}" """
    file = prefix / "share/bash-completion/completions/sfumato"
    return run("bash", "-c", "COMP_WORDBREAKS=' '; " + script, "bash", file, line).split()


def fish_offers(prefix, line):
    file = prefix / "share/fish/vendor_completions.d/sfumato.fish"
    script = "set PATH $argv[3] $PATH; source $argv[1]; complete -C $argv[2]"
    offers = run("fish", "--no-config", "-c", script, file, line, prefix / "bin")
    return [offer.split("\t")[0] for offer in offers.splitlines()]


def zsh_offers(prefix, line):
    """Zsh completes only on a terminal, so this types the line into one, and then a key that inserts every match."""
    Path("setup.zsh").write_text("""fpath=($FUNCTIONS $fpath); autoload compinit; compinit -uD
        zle -C every complete-word _generic; zstyle ':completion:every:*' completer _all_matches _complete
        zstyle ':completion:every:*' insert true; bindkey '^T' every; sfumato() { print -l -- $@ > offers; exit }""")
    script = """zmodload zsh/zpty; zpty shell zsh -fi; zpty -w shell 'source ./setup.zsh; echo RE$?ADY'
        zpty -r shell seen '*RE0ADY*'; zpty -w shell "$1"$'\\C-t'; zpty -r shell > /dev/null; cat offers"""
    offers = run(
        "zsh", "-fc", script, "zsh", line, env={**os.environ, "FUNCTIONS": prefix / "share/zsh/site-functions"}
    )
    return offers.split()[len(line.split()) - 2 :]


@pytest.mark.parametrize(
    "offers",
    [bash_offers, pytest.param(fish_offers, marks=needs("fish")), pytest.param(zsh_offers, marks=needs("zsh"))],
)
def test_completion_knows_commands_options_and_values(prefix, offers):
    assert offers(prefix, "sfumato ren") == ["render"]
    assert set(offers(prefix, "sfumato render --")) == {n for n in listed("Options", "render") if n.startswith("--")}
    assert offers(prefix, "sfumato bench --quality pr") == ["preview"]
    assert offers(prefix, "sfumato render demo:clo") == ["demo:cloud"]
    assert offers(prefix, "sfumato render --set lights.0.dir") == ["lights.0.direction="]


@needs("desktop-file-validate")
def test_the_desktop_entry_names_what_is_installed(prefix):
    if not (BUILD / "bin/sfumato-viewer").exists():
        pytest.skip("the viewer is not built")
    entry = prefix / "share/applications/sfumato.desktop"
    assert run("desktop-file-validate", entry) == ""
    keys = dict(line.split("=", 1) for line in entry.read_text().splitlines()[1:])
    assert (prefix / "bin" / keys["TryExec"]).exists() and keys["Exec"].split()[1] in listed("Subcommands")
    assert (prefix / f"share/icons/hicolor/scalable/apps/{keys['Icon']}.svg").exists()


@needs("dpkg-shlibdeps")
def test_the_debian_package_renders_and_needs_no_qt(folder):
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", folder)
    (package,) = folder.glob("sfumato_*.deb")
    depends = run("dpkg-deb", "--field", package, "Depends")
    assert all(name in depends for name in ("libc6", "libtbb", "libembree", "libassimp")) and "qt" not in depends
    run("dpkg-deb", "--extract", package, "root")
    check_renders_alone(folder / "root/usr/bin/sfumato", folder / "root")
    for viewer in folder.glob("sfumato-viewer_*.deb"):
        depends = run("dpkg-deb", "--field", viewer, "Depends")
        assert "libqt6widgets6" in depends and "sfumato (= " in depends
