"""Installs what SFUMATO_PACKAGE names, a wheel or a git+file:// address, into a new virtual environment."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from command import ROOT, SAMPLES, render

PACKAGE = os.environ.get("SFUMATO_PACKAGE", "")
CLOUD = SAMPLES / "wdas_cloud_sixteenth.vdb"
PROGRAM = """
import sys, numpy, sfumato
numpy.save("picture.npy", sfumato.render(sys.argv[1], size=(64, 48)))
print(open("/proc/self/maps").read())
"""

pytestmark = pytest.mark.skipif(not PACKAGE, reason="SFUMATO_PACKAGE names nothing; `make test` sets it")


def output_of(*words):
    alone = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "LD_LIBRARY_PATH")}
    done = subprocess.run(words, env=alone, capture_output=True, text=True, timeout=3600)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("an environment")
    output_of(sys.executable, "-m", "venv", "--without-pip", folder)
    install = (sys.executable, "-m", "pip", "--python", folder / "bin/python", "install", "--no-compile")
    output_of(*install, PACKAGE if "://" in PACKAGE else ROOT / PACKAGE)
    output_of(*install, "sfumato[farm]")  # It is there by now, so this adds only what the extra needs.
    return folder / "bin"


@pytest.mark.parametrize("source", ["demo:cloud", CLOUD if CLOUD.exists() else "puff.vdb", "triangle.obj"])
def test_the_module_and_the_command_render_as_the_build_does(programs, source):
    Path("triangle.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")  # It needs two of the library's modules.
    expected = render(source, "--size", "64x48")
    mapped_files = output_of(programs / "python", "-c", PROGRAM, source)
    assert "libsfumato" in mapped_files and f"{ROOT}/" not in mapped_files
    np.testing.assert_array_equal(np.load("picture.npy").astype(np.float16), expected)
    output_of(programs / "sfumato", "render", source, "--size", "64x48", "-o", "installed.exr")
    assert Path("installed.exr").read_bytes() == Path("out.exr").read_bytes()


def test_the_farm_runs(programs):
    render("scene.json")
    output_of(programs / "sfumato-farm", "scene.json", "--tile", "32", "--workers", "1", "-o", "farm.exr")
    assert Path("farm.exr").read_bytes() == Path("out.exr").read_bytes()


def test_the_types_are_there(programs):
    (package,) = programs.parent.glob("lib/*/site-packages/sfumato")
    assert (package / "py.typed").exists() and (package / "_native.pyi").exists()
