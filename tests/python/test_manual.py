"""Runs what the manual shows, page by page, on stand-ins for the files that it names. Its pictures are small drafts."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from command import PROGRAM, ROOT, puff, puff_scene, render, write_volume
from mesh_files import sphere, write_glb
from scan_files import matrix, write_dicom, write_nifti

sys.path.insert(0, str(ROOT))
from bench.desktop import desktop, viewer  # noqa: E402

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
QUICK = "--size 96x54 --quality draft"

# These install or build, which is how the tests came to run; need a cluster; or are run by test_blender.py.
NOT_RUN = re.compile(
    r"make |cmake |ninja |tools/|python3 |/usr/bin/python3 |~/sfumato-env/|dask |blender |.*tcp://|.*SLURMCluster|bpy\."
)
SHELL = f"""
set -e
sfumato() {{ case $1 in render | explore | bench) set -- "$@" {QUICK};; esac; {shlex.quote(str(PROGRAM))} "$@"; }}
sfumato-farm() {{ {shlex.quote(sys.executable)} -m sfumato.farm "$@" {QUICK}; }}
SLURM_CPUS_PER_TASK=2 SLURM_ARRAY_TASK_ID=11
"""
PYTHON = """
import numpy, sfumato
ct = numpy.pad(numpy.full((8, 8, 8), 600.0), 2)
density = soot = heat = ct / 600
organs = (ct > 0).astype("uint8")
points, triangles = numpy.eye(3), [[0, 1, 2]]
"""


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def pages_with(language):
    chosen = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", chosen, ids=[page.name for page in chosen])


@pytest.fixture(scope="module")
def scans(tmp_path_factory):
    """A body with a tube of air through the seeds that the manual gives."""
    folder = tmp_path_factory.mktemp("scans")
    world = matrix((0.5, 0.5, 1), (-124.5, -115.9, 23.2))
    values = np.full((300, 264, 184), -1000, "int16")
    values[180:295, 170:262] = 40
    values[250:280, 230:255] = 700
    values[228:241, 194:207, 110:182] = -980
    write_dicom(folder / "chest", values, world)
    small = values[::4, ::4, ::4]
    write_nifti(folder / "chest.nii.gz", small, world @ matrix((4, 4, 4)))
    write_nifti(folder / "organs.nii.gz", (small > -990).astype("uint8") + (small == 40), world @ matrix((4, 4, 4)))
    return folder


@pytest.fixture(autouse=True)
def named_files(folder, scans):
    for name in ("chest", "dicom", "my_dicom_folder"):
        Path(name).symlink_to(scans / "chest")
    for name in ("chest.nii.gz", "organs.nii.gz"):
        shutil.copy(scans / name, name)
    write_volume("cloud.vdb", puff(5))
    Path("cache").mkdir()
    for name in ["smoke.vdb", "smoke.0001.vdb", *(f"cache/smoke.{frame:04}.vdb" for frame in range(1, 101))]:
        shutil.copy("cloud.vdb", name)
    Path("shot.json").write_text(json.dumps(puff_scene(camera={"turntable": 12})))
    write_glb("set.glb", sphere(steps=8), {})
    parts = [{"mesh": 0, "name": name} for name in ("wall", "mitral_valve", "right_cardiac_atrium")]
    write_glb("heart.glb", sphere(steps=8), {}, nodes=parts, scenes=[{"nodes": [0, 1, 2]}])


def run(*words):
    done = subprocess.run(words, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, f"{words[-1]}\n{done.stderr}"


@pages_with("sh")
def test_commands(page, tmp_path_factory):
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").replace("build/bin/", "").splitlines()
    for line in lines:
        if line.startswith("sfumato view"):
            scratch = tmp_path_factory.mktemp("desktop")
            inputs = shlex.split(line, comments=True)[2:]
            with desktop(scratch, (800, 600)) as place, viewer(place, PROGRAM, *inputs, scratch=scratch) as window:
                assert not inputs or inputs[0] in window.settled(lambda s: s.get("scene"))["title"]
        elif not NOT_RUN.match(line):
            run("bash", "-c", SHELL + line)


@pages_with("json")
def test_scenes_and_their_parts(page):
    for block in blocks(page, "json"):
        keys = json.loads(block if block.startswith("{") else "{" + block + "}")
        if not {"volumes", "meshes"} & keys.keys():
            keys = {"volumes": [{"file": "chest.nii.gz", **keys}]}
        Path("shown.json").write_text(json.dumps(keys))
        assert render("shown.json", *QUICK.split())[..., :3].std() > 0, block


@pages_with("python")
def test_python(page):
    shown = [block for block in blocks(page, "python") if not any(map(NOT_RUN.match, block.splitlines()))]
    code = re.sub(r"^(\{.*\})", r"sfumato.render(\1, size=(96, 54))", "".join(shown), flags=re.MULTILINE)
    run(sys.executable, "-c", PYTHON + code)


@pages_with("cpp")
def test_cpp(page):
    code = "".join(blocks(page, "cpp"))
    body = re.sub(r"^#include.*", "", code, flags=re.MULTILINE)
    head = "#include <sfumato/exploration.h>\n#include <sfumato/renderer.h>\nsfumato::Renderer renderer;\n"
    Path("shown.cc").write_text(f"{head}int main() {{\n{body}}}\n")
    library = PROGRAM.parents[1] / "lib"
    compiler = os.environ.get("CXX", "c++")
    run(compiler, "-std=c++20", f"-I{ROOT}/include", "shown.cc", f"-L{library}", f"-Wl,-rpath,{library}", "-lsfumato")
    run("./a.out")
    assert Path(re.findall(r'"([^"]+)"\);\n', code)[-1]).exists()


def test_every_link_leads_somewhere():
    for page in PAGES:
        for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name}: {file}"
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE) if anchor else [""]
            assert anchor in [re.sub(r"[^\w\- ]", "", h).lower().replace(" ", "-") for h in headings], (
                f"{page.name}: {anchor}"
            )


def test_the_pictures_are_small():
    assert sum(path.stat().st_size for path in (ROOT / "docs/images").iterdir()) < 5e6
