"""Past a stated limit, or past the memory, a job is refused before it starts."""

import bz2
import json
import resource
import struct
import zlib
from pathlib import Path

import pytest
from command import refusal, render, sfumato, write_scene

SMALL_CLOUD = ("demo:cloud", "--set", "volumes.0.procedural.voxels=1e4", "--quality", "draft", "--threads", "2")
SUN = {"type": "sun", "direction": [0, -1, 0], "irradiance": 1}


def with_little_memory():
    resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))


def refused(*words):
    return refusal(*words, preexec_fn=with_little_memory)


@pytest.mark.parametrize(
    ("words", "cause"),
    [(("--size", "11000x11000"), "a picture of 11000x11000"), (("--set", "volumes.0.procedural.voxels=9e8"), "voxels")],
)
def test_what_cannot_fit_is_refused(words, cause):
    message = refused("render", *SMALL_CLOUD, *words)
    assert cause in message and "GB of memory" in message


def test_what_fits_is_rendered_under_the_same_limit():
    sfumato("render", *SMALL_CLOUD, "--size", "2000x2000", preexec_fn=with_little_memory)


@pytest.mark.parametrize(("size", "limit"), [("16385x10", "16384"), ("16384x16384", "134,217,728")])
def test_the_size_of_a_picture(size, limit):
    assert limit in refused("render", "scene.json", "--size", size)


@pytest.mark.parametrize(("key", "item", "limit"), [("lights", SUN, 100_000), ("volumes", {"file": "puff.vdb"}, 1000)])
def test_the_number_of_things_in_a_scene(key, item, limit):
    assert f"the limit is {limit}" in refused("render", write_scene(**{key: [item] * (limit + 1)}))


@pytest.mark.parametrize(("side", "said"), [(20_000, "limit"), (10_000, "of memory")])
def test_the_size_of_a_texture(side, said):
    def chunk(name, data):
        return struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))

    header = chunk(b"IHDR", struct.pack(">2I5B", side, side, 1, 0, 0, 0, 0))
    blank = chunk(b"IDAT", zlib.compress(bytes((side // 8 + 1) * side)))
    Path("sky.png").write_bytes(b"\x89PNG\r\n\x1a\n" + header + blank + chunk(b"IEND", b""))
    message = refused("render", write_scene(lights=[{"type": "environment", "file": "sky.png"}]))
    assert "sky.png" in message and said in message


@pytest.mark.parametrize(
    ("sizes", "said"),
    [
        ("40000 2 2", "32768 a side"),
        ("4096 4096 4096", "8589934592"),
        ("1000 1000 1000 2000", "2000 GB"),
        ("1200 1200 1200", "of memory"),
    ],
)
def test_the_size_of_a_scan_once_it_is_unpacked(sizes, said):
    header = f"NRRD0005\ntype: uint8\ndimension: {len(sizes.split())}\nsizes: {sizes}\nencoding: bzip2\n\n"
    Path("a.nrrd").write_bytes(header.encode() + bz2.compress(bytes(10**6)) * 1000)
    assert said in refused("render", "a.nrrd")


def with_nodes(samples, nodes):
    document = json.loads((samples / "mesh-rich.gltf").read_text())
    Path("a.gltf").write_text(json.dumps({**document, "nodes": nodes}))
    return "a.gltf"


@pytest.mark.parametrize(("levels", "said"), [(40, "the limit is 200000000"), (23, "of memory"), (20, "nodes")])
def test_instances_count_as_triangles(samples, levels, said):
    doublings = [{"children": [i + 1, i + 1]} for i in range(levels)]
    assert said in refused("render", with_nodes(samples, [*doublings, {"mesh": 0}]))


def test_nesting(samples):
    Path("a.json").write_text('{"lights": ' + "[" * 100_000)
    assert "nested" in refused("render", "a.json")
    assert "nested" in refused("render", samples / "scan-plain.mrc", "--set", "volumes.0.transfer=a.json")
    Path("a.gltf").write_text('{"extras": ' + "[" * 100_000 + "]" * 100_000 + "}")
    assert "nested" in refused("render", "a.gltf")
    chain = [{"children": [i + 1]} for i in range(100_000)]
    assert "nested" in refused("render", with_nodes(samples, [*chain, {"mesh": 0}]))
    assert "ring" in refused("render", with_nodes(samples, [{"children": [0], "mesh": 0}]))
    sfumato("info", with_nodes(samples, [*chain[:499], {"mesh": 0}]))


@pytest.mark.parametrize(("size", "said"), [(3 * 10**9, "limit"), (10**9, "of memory")])
def test_the_size_of_a_mesh_file(size, said):
    with Path("a.stl").open("wb") as file:
        file.truncate(size)
    assert said in sfumato("render", "a.stl", status=2, preexec_fn=with_little_memory).stderr


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ("volumes.0.transform.scale=[1e-9,1,1]", "its voxels are"),
        ("volumes.0.transform.scale=[1e9,1,1]", "its voxels are"),
        ("camera.ortho_height=1e-30", "too narrow"),
        ("camera.fov=1e-20", "too narrow"),
    ],
)
@pytest.mark.parametrize("scan", [False, True])
def test_geometry_that_cannot_be_drawn(samples, scan, change, said):
    if scan:
        write_scene(volumes=[{"file": str(samples / "scan-zipped.nrrd")}])
    assert said in refused("render", "scene.json", "--set", change)


@pytest.mark.parametrize("change", ["camera.fov=179.99999", "volumes.0.transform.scale=1e-7"])
def test_a_volume_far_smaller_than_a_pixel_takes_no_long_march(change):
    def with_a_minute():
        resource.setrlimit(resource.RLIMIT_CPU, (60, 60))  # It needs a thousandth of that; stepping through, hours.

    assert render("scene.json", "--set", change, preexec_fn=with_a_minute)[0, 0, 3] == 0
