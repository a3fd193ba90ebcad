"""A wrong shape or type raises ValueError or TypeError, and the message names the argument."""

import os
import re

import numpy as np
import pytest
from command import puff, write_volume

import sfumato

CUBE = np.ones((4, 4, 4))
TRIANGLE = {"vertices": np.eye(3), "faces": [[0, 1, 2]]}
LOOP = {}
LOOP["camera"] = LOOP


def volume(**keys):
    return {"scene": {"volumes": [{"array": CUBE} | keys]}}


def mesh(**keys):
    return {"scene": {"meshes": [TRIANGLE | keys]}}


RENDER = [
    (TypeError, "scene", {"scene": None}),
    (TypeError, "scene", {"scene": [3]}),
    (TypeError, "scene", {"scene": {1: 2}}),
    (ValueError, "scene", {"scene": "puff\0.vdb"}),
    (ValueError, "absent.vdb", {"scene": "absent.vdb"}),
    (ValueError, "\udcff.vdb", {"scene": b"\xff.vdb"}),
    (ValueError, "camera.camera", {"scene": LOOP}),
    (ValueError, "ambient", {"scene": {"ambient": float("nan")}}),
    (ValueError, "ambient", {"scene": {"ambient": "bright"}}),
    (ValueError, "ambient", {"scene": {"ambient": 10**400}}),
    (TypeError, "ambient", {"scene": {"ambient": {1, 2, 3}}}),
    (ValueError, "memory:0.vdb", {"scene": {"volumes": [{"file": "memory:0.vdb"}]}}),
    (TypeError, "size", {"size": "64x48"}),
    (TypeError, "size", {"size": (6.5, 4)}),
    (ValueError, "size", {"size": (64,)}),
    (ValueError, "size", {"size": (0, 4)}),
    (ValueError, "size", {"size": (10**6, 4)}),
    (ValueError, "size", {"size": (16384, 16384)}),
    (ValueError, "quality", {"quality": "best"}),
    (TypeError, "quality", {"quality": 2}),
    (TypeError, "frame", {"frame": 1.5}),
    (ValueError, "frame", {"frame": 2**70}),
    (TypeError, "set", {"set": ["ambient=1"]}),
    (ValueError, "camera.fvo", {"set": {"camera.fvo": 30}}),
    (TypeError, "volumes.0.array", {"set": {"volumes.0.array": CUBE}}),
    (TypeError, "deep", {"deep": "yes"}),
    (ValueError, "region", {"region": (60, 0, 5, 5)}),
    (ValueError, "region", {"region": (2**31 - 1, 0, 2**31 - 1, 5)}),
    (TypeError, "progress", {"progress": True}),
    (ValueError, "threads", {"threads": -1}),
    (ValueError, "volumes.0.array", volume(array=CUBE[0])),
    (ValueError, "volumes.0.array", volume(array=CUBE[:0])),
    (ValueError, "volumes.0.array", volume(array=[[[1], [1, 2]]])),
    (ValueError, "volumes.0.array", volume(array=np.broadcast_to(1.0, (10**5,) * 3))),
    (ValueError, "volumes.0.array", volume(array=np.ones((10**5, 1, 1)))),
    (ValueError, "volumes.0.array", volume(array={})),
    (TypeError, "volumes.0.array", volume(array=CUBE * 1j)),
    (TypeError, "volumes.0.array", volume(array=CUBE.astype(object))),
    (TypeError, "volumes.0.array", volume(array="puff.vdb")),
    (TypeError, "volumes.0.array", volume(array=None)),
    (ValueError, "volumes.0.array", volume(file="puff.vdb")),
    (ValueError, "volumes.0.array", volume(world_from_voxel=np.diag([1, 1, 0, 1]))),
    (ValueError, "volumes.0.world_from_voxel", volume(world_from_voxel=np.eye(3))),
    (ValueError, "volumes.0.voxel_size", volume(voxel_size=0)),
    (ValueError, "volumes.0.voxel_size", volume(voxel_size=(1, 2))),
    (TypeError, "volumes.0.voxel_size", volume(voxel_size="1")),
    (ValueError, "volumes.0.scatering", volume(scatering=1)),
    (ValueError, "meshes.0.vertices", mesh(vertices=np.ones((3, 2)))),
    (ValueError, "meshes.0.vertices", mesh(vertices=np.full((3, 3), np.nan))),
    (ValueError, "meshes.0.faces", mesh(faces=[[0, 1, 3]])),
    (ValueError, "meshes.0.faces", mesh(faces=[[0, 1, -1]])),
    (ValueError, "meshes.0.faces", mesh(faces=[[0, 1, 1]])),
    (TypeError, "meshes.0.faces", mesh(faces=[[0.0, 1, 2]])),
    (ValueError, "meshes.0.colors", mesh(colors=np.ones((2, 3)))),
]

EXPLORE = [
    (ValueError, "scan", {"scan": CUBE[0]}),
    (TypeError, "scan", {"scan": 3}),
    (ValueError, "seed", {"seed": None}),
    (ValueError, "seed", {"seed": (1, 2)}),
    (TypeError, "seed", {"seed": "1,1,1"}),
    (ValueError, "scan: the seed at 100,1,1", {"seed": (100, 1, 1)}),
    (ValueError, "block_voxel", {"block_voxel": (1, 1, np.inf)}),
    (ValueError, "range", {"range": (2, 1)}),
    (ValueError, "voxel_size", {"voxel_size": -1}),
    (ValueError, "volumes.0.exploration.treshold", {"treshold": 0.1}),
]


@pytest.mark.parametrize(("error", "name", "arguments"), RENDER, ids=[ascii(name) for _, name, _ in RENDER])
def test_render_names_the_fault(error, name, arguments):
    with pytest.raises(error, match="^" + re.escape(name)):
        sfumato.render(**{"scene": "scene.json"} | arguments)


@pytest.mark.parametrize(("error", "name", "arguments"), EXPLORE, ids=[name for _, name, _ in EXPLORE])
def test_explore_names_the_fault(error, name, arguments):
    with pytest.raises(error, match="^" + re.escape(name)):
        sfumato.explore(**{"scan": CUBE, "seed": (1, 1, 1)} | arguments)


def test_a_picture_names_the_fault():
    with pytest.raises(ValueError, match=r"^rgba"):
        sfumato.Picture(CUBE[..., :3])
    with pytest.raises(TypeError, match=r"^path"):
        sfumato.Picture(CUBE).save(None)
    with pytest.raises(ValueError, match=r"^picture\.bmp"):
        sfumato.Picture(CUBE).save("picture.bmp")


@pytest.mark.parametrize("name", ["a 'b' $(c); ☁.vdb", os.fsdecode(b"latin\xe9.vdb")], ids=ascii)
def test_any_name_of_a_file_will_do(name, folder):
    write_volume("plain.vdb", puff())
    expected = sfumato.render("plain.vdb", size=(20, 20))
    (folder / "plain.vdb").rename(name)
    np.testing.assert_array_equal(sfumato.render(name, size=(20, 20)), expected)
