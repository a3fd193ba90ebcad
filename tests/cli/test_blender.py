"""The add-on, installed from its zip into real Blender.

SFUMATO_BPY names a Python that has PyPI's `bpy`, to test that version in place of the `blender` on the PATH.
"""

import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from command import PROGRAM, open_picture, pixels, puff, puff_scene, render, srgb, start, write_volume

ZIP = PROGRAM.parents[1] / "sfumato-blender.zip"
BPY = os.environ.get("SFUMATO_BPY")
AWKWARD_NAME = "a 'b' \"c\" $(touch hacked) ## é"

needs_blender = pytest.mark.skipif(not (BPY or shutil.which("blender")), reason="Blender is not installed")


def blender(code, window=False):
    """What Blender prints, having run some code with the modules of in_blender."""
    helpers = str(Path(__file__).parent / "in_blender")
    script = (
        f"import sys; sys.path.append({helpers!r}); import scenes, uses, window; scenes.install({str(ZIP)!r}); {code}"
    )
    options = ["--factory-startup", "-noaudio", "--python-exit-code", "1", "--python-expr", script]
    if window:
        words = ["xvfb-run", "-a", "-s", "-screen 0 800x600x24", "blender", *options]
    else:
        words = [BPY, "-c", script] if BPY else ["blender", "--background", *options]
    own = {"PATH": f"{PROGRAM.parent}:/usr/bin:/bin", "HOME": Path.cwd(), "TMPDIR": Path.cwd(), "LANG": "C.UTF-8"}
    done = subprocess.run(words, env=own, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=300)
    assert done.returncode == 0 and "Traceback" not in done.stdout, done.stdout[-3000:]
    return done.stdout


@needs_blender
@pytest.mark.parametrize(
    "scene",
    [
        "cloud_on_a_set",
        "fire_through_a_shifted_lens",
        "meshes_in_a_border",
        "fog_with_wide_pixels",
        "turned_sky",
        "baked_smoke",
    ],
)
def test_it_agrees_with_cycles_at_zero_bounces(scene, request):
    if BPY and scene == "baked_smoke":
        pytest.skip("PyPI's bpy cannot bake smoke")
    if BPY and scene == "meshes_in_a_border":
        request.applymarker(pytest.mark.xfail(reason="Sfumato's gloss is the Principled BSDF of Blender 3, not of 4"))
    printed = blender(f"scenes.against_cycles({scene!r})")
    ours, theirs = pixels(f"{scene}.sfumato.exr"), pixels(f"{scene}.cycles.exr")
    brightness = ours[..., :3].mean() / theirs[..., :3].mean()
    decibels = -10 * np.log10(np.mean((srgb(ours[..., :3]) - srgb(theirs[..., :3])) ** 2))
    print(f"{scene}: {brightness:.3f} times as bright, {decibels:.1f} dB")
    assert srgb(theirs[..., :3]).std() > 0.06, "there is too little in the picture to compare"
    assert brightness == pytest.approx(1, abs=0.03) and decibels >= 30
    assert ours[..., 3].mean() == pytest.approx(theirs[..., 3].mean(), rel=0.03)
    assert "Sfumato:" not in printed


@needs_blender
def test_an_animation_follows_a_sequence_whatever_its_name():
    for frame, radius in ((1, 6), (2, 10)):
        write_volume(f"{AWKWARD_NAME}.{frame}.vdb", puff(radius))
    blender("uses.animation()")
    cover = [pixels(f"shot.{frame}.exr")[..., 3].sum() for frame in (1, 2, 3)]
    assert cover[1] > 2 * cover[0] > 0 == cover[2]
    assert render("frames/shot.0002.json")[..., 3].sum() == pytest.approx(cover[1], rel=1e-3)
    assert not Path("hacked").exists()


@needs_blender
def test_an_exported_scene_renders_the_same_picture_after_it_is_moved():
    blender("uses.exported()")
    Path("export").rename("moved")
    np.testing.assert_allclose(render("moved/set.json"), pixels("rendered.exr"), rtol=2e-3, atol=1e-5)


@needs_blender
def test_the_depth_pass_is_the_right_way_up():
    blender("uses.depth()")
    channel = open_picture("depth.exr").spec().channelnames.index("ViewLayer.Depth.Z")
    depth = pixels("depth.exr")[..., channel]
    assert depth[7, 16] == pytest.approx(4) and depth[24, 16] == pytest.approx(1e10)


@needs_blender
def test_what_is_not_translated_is_reported_and_the_rest_is_rendered():
    printed = blender("uses.untranslatable()")
    for report in (
        'Object "Camera": depth of field is left out',
        'Object "Area": an area light is drawn as a wide spot',
        'Material "Wisps": the node "Noise Texture" is passed over',
        'names the grid "smoke"; choose from density',
        "cannot read its file",
    ):
        assert report in printed
    assert pixels("partial.exr")[..., :3].max() > 0.01


@needs_blender
def test_a_missing_or_wrong_program_is_named():
    printed = blender("uses.failures()")
    assert 'cannot find the program "absent"' in printed and "/bin/true does not match this add-on" in printed
    assert Path("recovered.exr").exists() and not Path("failed.exr").exists()


@pytest.mark.skipif(
    bool(BPY) or not (shutil.which("blender") and shutil.which("xvfb-run")), reason="needs Blender and Xvfb"
)
def test_the_viewport_follows_a_light_and_the_view():
    blender("window.viewport()", window=True)

    def count(name, channel):
        shot = pixels(name)[60:, 60:, :3]
        return np.sum(shot[..., channel] > np.delete(shot, channel, axis=2).max(axis=2) + 0.25)

    assert count("red.png", 0) > 2000 and count("green.png", 1) == pytest.approx(count("red.png", 0), rel=0.1)
    assert count("far.png", 1) == pytest.approx(count("green.png", 1) / 4, rel=0.15)


def test_the_pipe_survives_bad_requests_cancels_and_ends_with_its_input():
    def request(number, scene, quality="preview"):
        region = [0, 0, scene["image"]["width"], scene["image"]["height"]]
        message = {"id": number, "scene": json.dumps(scene), "region": region, "quality": quality, "threads": 1}
        process.stdin.write(json.dumps(message).encode() + b"\n")

    def reply():
        process.stdin.flush()
        return json.loads(process.stdout.readline())

    with start("blender-pipe", stdin=subprocess.PIPE, encoding=None) as process:
        assert reply() == {"protocol": 1}
        process.stdin.write(b"\xff not JSON\n")
        assert "error" in reply()
        request(1, puff_scene(volumes=[{"file": "absent.vdb"}]))
        assert "absent.vdb" in reply()["error"]
        request(2, puff_scene(image={"width": 1000, "height": 1000, "samples": 1024}), "reference")
        assert "progress" in reply()
        request(3, puff_scene())
        while "progress" in (message := reply()):
            pass
        assert message == {"id": 3, "width": 64, "height": 48, "depth": False}
        picture = np.frombuffer(process.stdout.read(64 * 48 * 16), np.float32).reshape(48, 64, 4)
        process.stdin.close()
        assert process.wait(60) == 0
    assert np.array_equal(picture, render("scene.json", "--quality", "preview", "--set", "image.precision=float"))
