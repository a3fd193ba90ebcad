"""Environment lights, through the real command."""

import numpy as np
import pytest
from command import SMALL, pixels, puff, refusal, render, sfumato, write_picture, write_scene, write_volume

FLOOR = {"procedural": {"shape": "ground"}, "color": 1, "transform": {"scale": 50}}
ABOVE = {"position": [0, 9, 0], "look_at": [0, 0, 0], "up": [0, 0, -1], "ortho_height": 8}


def sky_scene(light, background="environment", **keys):
    image = {"width": 64, "height": 48, "samples": 1, "background": background, "precision": "float"}
    return write_scene(**{"image": image, "lights": [{"type": "environment", **light}], "volumes": [], **keys})


def seen_toward(direction, light):
    camera = {"position": [0, 0, 0], "look_at": direction, "fov": 1}
    return render(sky_scene(light, camera=camera))[24, 32]


@pytest.mark.parametrize("extension", ["exr", "hdr"])
def test_a_map_lies_as_documented_and_turns(extension):
    v, u = (np.mgrid[:64, :128] + 0.5) / np.reshape([64, 128], (2, 1, 1))
    write_picture(f"map.{extension}", np.dstack([u, v, 0 * u]).astype(np.float32))
    light = {"file": f"map.{extension}"}
    assert seen_toward([0, 0, -1], light) == pytest.approx([0.5, 0.5, 0, 1], abs=0.01)
    assert seen_toward([1, 1, 0], {**light, "scale": 2}) == pytest.approx([1.5, 0.5, 0, 1], abs=0.02)
    assert seen_toward([-1, 0, 0], {**light, "rotation": 90}) == pytest.approx([0.5, 0.5, 0, 1], abs=0.01)
    assert seen_toward([0, 1, 1], {**light, "up": [0, 0, 1]}) == pytest.approx([0.5, 0.25, 0, 1], abs=0.01)


def test_a_small_sun_in_a_map_casts_the_shadow_of_a_sun():
    write_volume("puff.vdb", puff())
    sky = np.zeros((256, 512, 3), np.float32)
    sky[63:65, 383:385] = 3 / (4 * (np.pi / 256) ** 2 * np.sqrt(0.5))  # Half way up, toward +X.
    write_picture("map.exr", sky)
    cloud = {"file": "puff.vdb", "absorption": 30, "transform": {"translate": [2, 2, 0]}}
    keys = {"camera": ABOVE, "meshes": [FLOOR], "volumes": [cloud]}
    by_map = render(sky_scene({"file": "map.exr"}, **keys))
    sun = {"type": "sun", "direction": [-1, -1, 0], "irradiance": 3}
    by_sun = render(sky_scene({}, background=0, lights=[sun], **keys))
    assert by_sun[24, 30, 0] < 0.01 < 0.6 < by_sun[2, 2, 0]
    assert np.abs(by_map - by_sun).max() < 0.02


def test_daylight_is_blue_and_its_sun_reddens_as_it_sets():
    zenith = seen_toward([0, 1, 0.3], {"daylight": {}})
    assert zenith[2] > 1.5 * zenith[1] > 1.5 * zenith[0] > 0
    high, low = (seen_toward([0, np.tan(np.radians(h)), -1], {"daylight": {"sun_height": h}}) for h in (60, 3))
    assert high[0] / high[2] == pytest.approx(1, abs=0.15)
    assert low[0] > 4 * low[2] and high[1] > low[1] > 100


@pytest.mark.parametrize("quality", ["preview", "reference"])
def test_bad_texels_are_cleaned_with_a_warning(quality):
    write_volume("puff.vdb", puff())
    sky = np.ones((8, 16, 3), np.float32)
    sky[1, 2], sky[3, 4], sky[5, 6] = np.nan, np.inf, -7
    write_picture("bad.exr", sky)
    write_picture("clean.exr", np.where(sky == 1, sky, 0))
    keys = {"volumes": [{"file": "puff.vdb", "scattering": 1}], "multiple_scattering": True}
    options = ("--size", "16x12", "--quality", quality)
    warning = sfumato("render", sky_scene({"file": "bad.exr"}, **keys), *options, "-o", "mended.exr").stderr
    assert "bad.exr" in warning and "3 texels" in warning
    assert np.array_equal(pixels("mended.exr"), render(sky_scene({"file": "clean.exr"}, **keys), *options))


def test_a_picture_of_another_shape_is_used_with_a_warning():
    write_picture("square.exr", np.full((5, 5, 3), 0.25, np.float32))
    scene = sky_scene({"file": "square.exr"}, camera=ABOVE, meshes=[FLOOR])
    assert "2:1" in sfumato("render", scene, *SMALL, "-o", "out.exr").stderr
    assert pixels("out.exr")[..., :3] == pytest.approx(0.25, abs=0.002)


def test_a_black_map_gives_a_black_picture():
    write_picture("black.exr", np.zeros((4, 8, 3), np.float32))
    scene = sky_scene({"file": "black.exr"}, camera=ABOVE, meshes=[FLOOR])
    for quality in ("preview", "reference"):
        assert not render(scene, "--size", "8x8", "--quality", quality)[..., :3].any()


@pytest.mark.parametrize(
    ("light", "words"),
    [
        ({}, "exactly one"),
        ({"radiance": 1, "daylight": {}}, "exactly one"),
        ({"file": "absent.hdr"}, "absent.hdr"),
        ({"radiance": 1, "up": [0, 0, 0]}, "up"),
        ({"daylight": {"sun_height": 120}}, "sun_height"),
    ],
)
def test_a_faulty_environment_is_refused(light, words):
    assert words in refusal("render", sky_scene(light), "-o", "out.exr")
