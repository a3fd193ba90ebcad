"""Files of every format, cut and corrupted. Damage with no checksum may go unseen, but nothing may crash or hang."""

import json
import random
import re
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from command import PROGRAM

TRIALS = 24
TINY = ["--size", "8x8", "--quality", "draft", "--set", "volumes.0.procedural.voxels=1e3"]
KINDS = ["volume", "scan", "mesh", "picture"]
EXTREMES = [-1, 0, 1, 2, 3, 7, 0.5, 255, 65535, 5121, 2**31 - 1, 2**32 - 1, 2**63, "VEC4", "MAT4", None, [], {}]


def is_refused(path):
    kind = path.name.partition("-")[0]
    words = {
        "picture": ["compare", path, path],
        "transfer": [
            "render",
            "demo:phantom",
            *TINY,
            "--set",
            f"volumes.0.transfer={path}",
            "-o",
            path.with_name("a.exr"),
        ],
        "camera": [
            "render",
            "scene.json",
            *TINY[:2],
            "--set",
            f'camera={{"file": "{path}"}}',
            "--frames",
            "9",
            "-o",
            path.with_name("a.exr"),
        ],
    }.get(kind, ["info", path])
    limited = ["prlimit", "--cpu=20", "--as=3000000000", PROGRAM]
    done = subprocess.run([*limited, *words], capture_output=True, text=True, errors="replace", timeout=300)
    assert done.returncode in (0, 2), (path, done.returncode, done.stderr)
    if done.returncode == 2:
        assert f" {path.parent}/" in done.stderr and done.stderr.count("\n") == 1, done.stderr
    return done.returncode == 2


def refusals(name, contents):
    """Each in a folder of its own, since a DICOM file stands for its folder."""
    paths = [Path(f"{name}.{i}", name) for i in range(len(contents))]
    for path, content in zip(paths, contents, strict=True):
        shutil.rmtree(path.parent, ignore_errors=True)
        path.parent.mkdir()
        path.write_bytes(content)
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(is_refused, paths))


def corrupted(whole, chance):
    content = bytearray(whole)
    for _ in range(chance.choice([1, 2, 8])):
        at = int(len(content) * chance.random() ** 2)  # Headers come first.
        content[at : at + 4] = chance.choice([b"\xff\xff\xff\x7f", b"\xff" * 4, bytes(4), b"9999", chance.randbytes(4)])
    return bytes(content)


@pytest.mark.parametrize("kind", KINDS)
def test_a_file_that_is_cut_is_refused(samples, kind):
    for sample in samples.glob(f"{kind}-*"):
        whole = sample.read_bytes()
        cuts = [whole[: len(whole) * eighths // 8] for eighths in range(1, 7)]
        if sample.suffix == ".obj":  # It has no counts, so it is only known to be cut within a line.
            cuts = [cut[: cut.rindex(b"\n") + 3] for cut in cuts]
        assert refusals(sample.name, [whole, *cuts]) == [False] + [True] * 6, sample.name


@pytest.mark.parametrize("kind", KINDS)
def test_a_corrupted_file_is_read_or_refused(samples, kind):
    for sample in samples.glob(f"{kind}-*"):
        chance = random.Random(sample.name)
        assert any(refusals(sample.name, [corrupted(sample.read_bytes(), chance) for _ in range(TRIALS)])), sample.name


@pytest.mark.parametrize("name", ["transfer-slicer.vp", "transfer-slicer.xml"])
def test_any_one_number_of_a_transfer_function_may_be_a_word(samples, name):
    text = (samples / name).read_bytes()
    numbers = list(re.finditer(rb'(?<=[\s"])-?[\d.]+', text))[1:]
    assert all(refusals(name, [text[: n.start()] + b"n/a" + text[n.end() :] for n in numbers]))


def leaves(value):
    items = value.items() if isinstance(value, dict) else enumerate(value)
    for key, item in items:
        yield from leaves(item) if isinstance(item, dict | list) else [(value, key)]


@pytest.mark.parametrize(
    "name", ["mesh-rich.gltf", "camera-rig.gltf", "transfer-slicer.json", "transfer-paraview.json"]
)
def test_any_one_value_of_json_may_be_wrong(samples, name):
    document = json.loads((samples / name).read_text())
    chance, texts = random.Random(1), []
    for holder, key in leaves(document):
        right = holder[key]
        for holder[key] in chance.sample(EXTREMES, 3):
            texts.append(json.dumps(document).encode())
        holder[key] = right
    assert 0 < sum(refusals(name, texts)) < len(texts)
