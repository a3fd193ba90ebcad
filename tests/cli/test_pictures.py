"""What a compositor gets: EXR, deep EXR, layers, PNG and its views; and `compare`."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
from command import decibels, open_picture, pixels, refusal, render, sfumato, srgb, write_picture, write_scene

FLAME = [{"file": "puff.vdb", "scattering": 0, "emission": {"color": [0.4, 0.1, 0.02]}}]
FOG = {"box": {"min": [-3, -3, -3], "max": [3, 3, 3]}, "scattering": 0.1}
SPOT = {"type": "spot", "name": "lamp", "position": [2, 2.5, 0], "look_at": [0, 0, 0], "intensity": [9, 30, 60]}
SUN = {"type": "sun", "name": "key", "direction": [1, -1, 0], "irradiance": 5}

# Its working space is not Rec. 709, whose red is twice as strong there.
OCIO_CONFIG = """ocio_profile_version: 2
roles: {default: working, scene_linear: working}
displays:
  Monitor:
    - !<View> {name: Root, colorspace: root}
    - !<View> {name: Plain, colorspace: working}
  Projector:
    - !<View> {name: Root, colorspace: working}
colorspaces:
  - !<ColorSpace> {name: working}
  - !<ColorSpace>
    name: lin_rec709
    to_scene_reference: !<MatrixTransform> {matrix: [2, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]}
  - !<ColorSpace>
    name: root
    from_scene_reference: !<ExponentTransform> {value: [0.5, 0.5, 0.5, 1]}
"""


def channels(path):
    return dict(zip(open_picture(path).spec().channelnames, np.moveaxis(pixels(path), -1, 0), strict=True))


def shown(background, *changes, **options):
    """The PNG codes of a plain background."""
    write_scene(image={"width": 2, "height": 2, "background": background}, volumes=[])
    words = [word for change in changes for word in ("--set", f"image.{change}")]
    return np.rint(255 * render("scene.json", *words, output="out.png", **options)[0, 0, :3]).tolist()


@pytest.mark.parametrize(
    ("change", "stored"), [("exposure=0", "half"), ("precision=float", "float"), ("exposure=20", "float")]
)
def test_exr_precision(change, stored):
    assert np.isfinite(render("scene.json", "--set", f"image.{change}")).all()
    assert str(open_picture("out.exr").spec().format) == stored


def test_png_is_srgb_with_straight_alpha():
    linear, png = render("scene.json"), render("scene.json", output="out.png")
    covered = linear[..., 3] > 0.01
    assert 0.2 < covered.mean() < 0.9
    assert np.allclose(png[..., 3], linear[..., 3], atol=0.6 / 255)
    assert np.allclose(png[covered, :3], srgb(linear[covered, :3] / linear[covered, 3:]), atol=1 / 255)


def test_a_flame_with_no_smoke_shows_in_a_png():
    linear = render(write_scene(volumes=FLAME))
    assert linear[..., 3].max() == 0 and linear[..., 0].max() > 0.3
    sfumato("render", "scene.json", "-o", "out.png")
    assert json.loads(sfumato("compare", "out.png", "out.exr", "--json").stdout)["psnr"] > 45


@pytest.mark.parametrize(
    "keys",
    [
        pytest.param({}, id="cloud"),
        pytest.param({"volumes": FLAME}, id="flame"),
        pytest.param({"image": {"width": 64, "height": 48, "samples": 4, "background": 0.2}}, id="backdrop"),
        pytest.param({"image": {"width": 64, "height": 48, "exposure": 1, "depth_layer": True}}, id="layers"),
        pytest.param(
            {
                "volumes": [FOG, {"file": "puff.vdb", "scattering": [1, 2, 3]}],
                "lights": [SPOT],
                "meshes": [{"file": "card.obj"}],
            },
            id="fog and a solid",
        ),
    ],
)
def test_a_deep_picture_is_tidy_and_flattens_to_the_flat_one(keys):
    Path("card.obj").write_text("v -2 -2 0\nv 1 -2 0\nv -2 1 0\nf 1 2 3\n")
    sfumato("render", write_scene(**keys), "--deep", "-o", "deep.exr")
    subprocess.run(["oiiotool", "deep.exr", "--flatten", "--ch", "R,G,B,A", "-o", "flattened.exr"], check=True)
    assert decibels(pixels("flattened.exr"), render("scene.json")[..., :4]) > 50

    file = open_picture("deep.exr")
    of_meshes = {"id", "curvature"} if "meshes" in keys else set()
    assert file.spec().channelnames[:6] == ("R", "G", "B", "A", "Z", "ZBack")
    assert set(file.spec().channelnames[6:]) == of_meshes
    deep = file.read_native_deep_image()
    for pixel in range(deep.pixels):
        depths = [deep.deep_value(pixel, channel, s) for s in range(deep.samples(pixel)) for channel in (4, 5)]
        assert depths == sorted(depths)


def test_a_deep_picture_of_nothing():
    sfumato("render", write_scene(volumes=[]), "--deep", "-o", "deep.exr")
    deep = open_picture("deep.exr").read_native_deep_image()
    assert [deep.samples(pixel) for pixel in range(deep.pixels)] == [0] * 64 * 48


def test_each_light_layer_is_that_light_alone():
    render(write_scene(lights=[SUN, SPOT]), "--set", "image.light_layers=true")
    layers = channels("out.exr")
    for light in (SUN, SPOT):
        alone = render(write_scene(lights=[light]))
        assert alone[..., 2].max() > 0.05
        assert np.allclose(np.dstack([layers[f"{light['name']}.{c}"] for c in "RGB"]), alone[..., :3], atol=0.003)


def test_a_png_warns_that_it_drops_layers():
    done = sfumato("render", write_scene(), "--set", "image.depth_layer=true", "-o", "out.PNG")
    assert "write an EXR" in done.stderr
    assert sfumato("render", "scene.json", "--set", "image.depth_layer=true", "-o", "out.exr").stderr == ""


def test_depth_is_along_the_cameras_axis():
    Path("wall.obj").write_text("v -99 -99 -1\nv 99 -99 -1\nv 0 99 -1\nf 1 2 3\n")
    write_scene(
        camera={"position": [0, 0, 6], "look_at": [0, 0, 0], "fov": 60}, volumes=[], meshes=[{"file": "wall.obj"}]
    )
    render("scene.json", "--set", "image.depth_layer=true")
    assert np.allclose(channels("out.exr")["Z"], 7, rtol=1e-4)


def test_built_in_views_and_exposure():
    assert shown([0.18, 1, 4]) == [118, 255, 255]
    assert shown([0.09, 0.25, 0], "exposure=1") == [118, 188, 0]
    grey, white, bright = shown([0.18, 1, 4], "view=filmic")
    assert grey == 118 < white < bright < 255


def test_opencolorio_views():
    Path("config.ocio").write_text(OCIO_CONFIG)
    ocio = {"env": {"OCIO": "config.ocio"}}
    color = [0.08, 0.04, 0.36]
    assert shown(color, "view=Root", **ocio) == shown(color, "view=default", **ocio) == [102, 51, 153]
    assert shown(color, "view=plain", **ocio) == shown(color, "view=Root", "display=Projector", **ocio) == [41, 10, 92]
    assert shown(color, **ocio) == shown(color)


def test_an_unknown_view_lists_the_known_ones():
    Path("config.ocio").write_text(OCIO_CONFIG)
    Path("puff.vdb").write_text("The view is checked before this is read.")
    words = ("render", "scene.json", "--set", "image.view=Nope")
    assert "filmic" in refusal(*words)
    assert '"Root", "Plain"' in refusal(*words, env={"OCIO": "config.ocio"})
    assert "Projector" in refusal(*words, "--set", "image.display=Wall", env={"OCIO": "config.ocio"})
    assert "missing.ocio" in refusal(*words, env={"OCIO": "missing.ocio"})
    assert "puff.vdb" in refusal(*words, env={"OCIO": "puff.vdb"})


def test_compare():
    first, second = np.random.default_rng(1).random((2, 30, 40, 3), np.float32)
    write_picture("a.exr", first)
    write_picture("b.exr", second)
    error = np.abs(srgb(first) - srgb(second))
    scores = json.loads(sfumato("compare", "a.exr", "b.exr", "--json", "--diff", "diff.exr").stdout)
    assert scores["psnr"] == pytest.approx(-10 * np.log10(np.mean(error**2)), abs=1e-3)
    assert scores["max_error"] == pytest.approx(error.max(), abs=1e-5)
    assert abs(scores["ssim"]) < 0.1
    assert np.allclose(pixels("diff.exr")[..., :3], error, atol=1e-3)
    assert "120.00 dB" in sfumato("compare", "a.exr", "a.exr").stdout


def test_compare_needs_one_size():
    write_picture("a.exr", np.ones((3, 4, 3), np.float32))
    write_picture("b.png", np.ones((4, 3, 3), np.float32))
    line = refusal("compare", "a.exr", "b.png")
    assert all(word in line for word in ("a.exr", "b.png", "4x3", "3x4"))
