import contextlib
import gc
import pickle
import runpy
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import command
import numpy as np
import pytest
from command import ROOT, pixels, puff, puff_scene, write_scene, write_volume
from numpy.testing import assert_array_equal

import sfumato

ENDLESS = {"size": (2000, 2000), "quality": "reference"}


@pytest.mark.parametrize("name", ["out.exr", "out.png"])
@pytest.mark.parametrize("source", ["scene.json", Path("puff.vdb"), ["scene.json", "puff.vdb"]])
def test_a_saved_picture_is_the_commands_file(source, name):
    sfumato.render(source, size=(50, 40), set={"ambient": np.array([0.1, 0.2, 0.3])}).save("python/" + name)
    inputs = source if isinstance(source, list) else [source]
    command.sfumato("render", *inputs, "--size", "50x40", "--set", "ambient=[0.1,0.2,0.3]", "-o", name)
    assert Path("python", name).read_bytes() == Path(name).read_bytes()


def test_the_array_is_that_of_the_exr_and_outlives_its_picture():
    renderer = sfumato.Renderer()
    array = np.asarray(renderer.render(puff_scene()))
    renderer.render(puff_scene(ambient=1))
    del renderer
    gc.collect()
    assert array.dtype == np.float32 and array.shape == (48, 64, 4)
    assert_array_equal(array.astype(np.float16), command.render("scene.json"))


def test_deep_samples_composite_to_the_picture_and_save_as_the_commands():
    picture = sfumato.render("scene.json", deep=True)
    pixel_of_sample = np.repeat(np.arange(64 * 48), picture.deep_counts.ravel())
    clear = np.ones(64 * 48)
    np.multiply.at(clear, pixel_of_sample, 1 - picture.deep_samples["A"])
    assert np.abs(1 - clear.reshape(48, 64) - picture.channels["A"]).max() < 1e-3
    pickle.loads(pickle.dumps(picture)).save("python.exr")
    command.sfumato("render", "scene.json", "--deep", "-o", "command.exr")
    assert Path("python.exr").read_bytes() == Path("command.exr").read_bytes()
    assert len(sfumato.render(puff_scene(volumes=[]), deep=True).deep_samples) == 0


def test_jupyter_gets_the_png():
    Path("shown.png").write_bytes(sfumato.render("puff.vdb", size=(40, 30), deep=True)._repr_png_())
    assert np.abs(pixels("shown.png") - command.render("puff.vdb", "--size", "40x30", output="o.png")).max() < 0.02


def test_a_renderer_keeps_its_lighting_and_sees_an_array_change():
    density = puff()
    scene = puff_scene(volumes=[{"array": density, "voxel_size": 0.125, "scattering": 2}])
    renderer = sfumato.Renderer()
    first = renderer.render(scene)
    assert first.stats["map_texels_built"] > 0
    assert renderer.render(scene, set={"camera.fov": 29}).stats["map_texels_built"] == 0
    density[12:] = 0
    changed = renderer.render(scene)
    assert_array_equal(changed, sfumato.render(scene))
    assert changed.channels["A"].sum() < 0.8 * first.channels["A"].sum()


def test_a_scene_is_edited_fitted_and_saved():
    scene = sfumato.Renderer().fitted("puff.vdb", size=(40, 30))
    assert len(scene["camera.position"]) == 3 and "camera.turntable" not in scene and scene.frames == []
    assert_array_equal(sfumato.render(scene), sfumato.render("puff.vdb", size=(40, 30)))
    scene["camera.turntable"] = 4
    with pytest.raises(sfumato.InputError, match=r"camera\.fov"):
        scene["camera.fov"] = -1
    scene.save("saved/scene.json")
    assert scene.frames == [1, 2, 3, 4]
    assert_array_equal(sfumato.render("saved/scene.json", frame=2), sfumato.render(scene, frame=2))


def test_the_frame_is_the_shots_first_by_default():
    write_volume("shot.7.vdb", puff())
    write_scene("shot.json", volumes=[{"file": "shot.#.vdb", "scattering": 1.5, "absorption": 0.25}])
    assert_array_equal(sfumato.render("shot.json"), sfumato.render("scene.json"))


@pytest.mark.parametrize(
    ("scene", "options"),
    [
        ("demo:shafts", {"size": (150, 100)}),
        ("demo:phantom", {"size": (150, 100), "set": {"volumes.0.procedural.voxels": 1e5}}),
        ("puff.vdb", {"size": (900, 500), "quality": "draft"}),
        ("puff.vdb", {"size": (150, 100), "set": {"multiple_scattering": True}}),
    ],
)
def test_a_region_has_the_pixels_of_the_whole(scene, options):
    whole = np.asarray(sfumato.render(scene, **options))
    for x, y, width, height in [(0, 0, 16, 16), (64, 48, 32, 16), (37, 21, 113, 79), (75, 50, 1, 1)]:
        part = sfumato.render(scene, region=(x, y, width, height), **options)
        assert_array_equal(part, whole[y : y + height, x : x + width])


def test_a_warning_points_at_the_callers_line():
    with pytest.warns(sfumato.InputWarning, match="volumes.0: the volume is empty") as heard:
        sfumato.render(puff_scene(volumes=[{"array": np.zeros((3, 3, 3)), "scattering": 1}]))
    assert heard[0].filename == __file__


def test_python_runs_during_a_frame_and_may_stop_it():
    def stop_once_begun(fraction):  # This thread could not get here if the GIL were held.
        if fraction > 0:
            raise ZeroDivisionError

    renderer = sfumato.Renderer()
    with pytest.raises(ZeroDivisionError):
        renderer.render("scene.json", progress=stop_once_begun, **ENDLESS)
    heard = []
    assert_array_equal(renderer.render("scene.json", progress=heard.append), sfumato.render("scene.json"))
    assert heard == sorted(heard) and heard[-1] == 1


def test_ctrl_c_raises_keyboard_interrupt():
    program = f"""
import signal, sfumato
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    sfumato.render("scene.json", progress=lambda done: done and print(flush=True), **{ENDLESS})
except KeyboardInterrupt:
    raise SystemExit(7)
"""
    with (
        subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE) as python,
        contextlib.ExitStack() as end,
    ):
        end.callback(python.kill)
        python.stdout.readline()
        python.send_signal(signal.SIGINT)
        assert python.wait(timeout=120) == 7


def test_a_forked_child_and_an_exit_handler_can_render():
    program = """
import atexit, os, sfumato
save = lambda name: sfumato.render("scene.json", threads=1).save(name)
save("first.exr")
if os.fork() == 0:
    save("child.exr")
    os._exit(0)
os.wait()
atexit.register(save, "last.exr")
"""
    subprocess.run([sys.executable, "-c", program], check=True, timeout=120)
    assert Path("first.exr").read_bytes() == Path("child.exr").read_bytes() == Path("last.exr").read_bytes()


def test_threads_may_share_a_renderer():
    scenes, renderer = [puff_scene(ambient=index) for index in range(8)], sfumato.Renderer()
    with ThreadPoolExecutor(4) as pool:
        for scene, picture in zip(scenes, pool.map(renderer.render, scenes), strict=True):
            assert_array_equal(picture, sfumato.render(scene))


@pytest.mark.parametrize("example", sorted((ROOT / "python/examples").glob("*.py")), ids=lambda path: path.stem)
@pytest.mark.filterwarnings("error")
def test_an_example_makes_pictures(example):
    runpy.run_path(str(example), run_name="__main__")
    pictures = [pixels(path) for path in Path().glob("*.png")]
    assert pictures and all(picture[..., :3].std(axis=(0, 1)).max() > 0.05 for picture in pictures)
