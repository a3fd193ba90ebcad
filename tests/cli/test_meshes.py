"""See-through meshes, their styles and their parts."""

import json
from pathlib import Path

import numpy as np
import pytest
from command import decibels, puff, refusal, render, sfumato, write_picture, write_volume
from mesh_files import deep_samples, mesh_scene, picture_of, quad, sphere, torus, write_glb, write_obj

OBLIQUE = {"position": [1.5, 2, 5], "look_at": [0, 0, 0], "fov": 32}
SUN = {"type": "sun", "direction": [-0.4, -0.7, -0.6], "irradiance": 3}
HEAD_ON = {"type": "sun", "direction": [0, 0, -1], "irradiance": np.pi}
STYLES = ["lit", "curvature", "gooch", "radiance_scaling", "contours", "demarcating_curves"]


def over(colors, alphas):
    """Front to back; the colours are premultiplied."""
    reaching = np.cumprod([1, *(1 - np.asarray(alphas))])
    return [*(reaching[:-1] @ np.asarray(colors)), 1 - reaching[-1]]


def flat(file, **keys):
    return {"file": file, "style": "flat", **keys}


def nest():
    return write_obj("nest.obj", outer=sphere(1.3), middle=sphere(1.0), inner=sphere(0.6))


@pytest.mark.parametrize("count, quality", [(200, "preview"), (200, "reference"), (700, "final")])
def test_stacked_layers_in_any_order_give_the_closed_form(count, quality):
    random = np.random.default_rng(count)
    colors, alphas = random.random((count, 3)), random.random(count) * 4 / count
    expected = over(colors * alphas[:, None], alphas)
    write_obj("quad.obj", quad=quad(half=9))
    for _ in range(2):
        layers = [
            flat("quad.obj", color=list(colors[i]), opacity=alphas[i], transform={"translate": [0, 0, -i / 200]})
            for i in random.permutation(count)
        ]
        assert np.abs(picture_of(*layers, size=20, camera=OBLIQUE, quality=quality) - expected).max() < 2e-5


@pytest.mark.parametrize("opacity", [0.5, 1])
@pytest.mark.parametrize("quality", ["preview", "reference"])
def test_coincident_faces_keep_one_order_however_they_are_cut(opacity, quality):
    write_obj("a.obj", a=quad(half=8, slope=0.37))
    write_obj("b.obj", b=quad(half=9, slope=0.37, flipped=True))
    meshes = flat("a.obj", color=[1, 0, 0], opacity=0.5), flat("b.obj", color=[0, 0, 1], opacity=opacity)
    expected = over([[0.5, 0, 0], [0, 0, opacity]], [0.5, opacity])
    assert np.abs(picture_of(*meshes, camera=OBLIQUE, quality=quality) - expected).max() < 1e-6


def test_crossing_faces_change_places_along_one_line():
    write_obj("a.obj", a=quad(slope=0.2))
    write_obj("b.obj", b=quad(slope=-0.2))
    picture = picture_of(flat("a.obj", color=1, opacity=0.5), flat("b.obj", color=0, opacity=0.5))
    assert np.allclose(picture[:, :32, 0], 0.25) and np.allclose(picture[:, 32:, 0], 0.5)


@pytest.mark.parametrize("quality", ["preview", "reference"])
def test_no_pixel_on_a_shared_edge_is_counted_twice_or_missed(quality):
    picture = picture_of(flat(write_obj("ball.obj", ball=sphere(2.5, steps=16)), opacity=0.5), size=63, quality=quality)
    assert np.allclose(picture[..., 3], 0.75)


def test_a_ball_inside_two_others_has_its_curvature_and_its_id():
    at = deep_samples(mesh_scene({"file": nest(), "opacity": 0.4, "style": "curvature"}, size=128))
    for column, row in np.random.default_rng(0).integers(50, 78, (60, 2)):
        samples = at(column, row)
        assert list(samples["id"]) == [1, 2, 3, 3, 2, 1]
        assert np.allclose(samples["curvature"] * [1.3, 1, 0.6, -0.6, -1, -1.3], 1, atol=0.05)


@pytest.mark.parametrize("scale, quality", [(1, "preview"), (1e-4, "preview"), (1e4, "final"), (1, "reference")])
def test_a_torus_has_its_curvature_with_unwelded_faces_wound_both_ways(scale, quality):
    points, faces = torus()
    faces[::3] = faces[::3, ::-1]
    write_obj("torus.obj", torus=(points[faces].reshape(-1, 3) * scale, np.arange(faces.size).reshape(-1, 3)))
    camera = {"position": [0, 0, 5 * scale], "look_at": [0, 0, 0], "ortho_height": 3 * scale}
    at = deep_samples(mesh_scene({"file": "torus.obj", "opacity": 0.5}, size=128, camera=camera), "--quality", quality)
    errors = []
    for column, row in np.ndindex(64, 128):
        out = np.hypot(column - 63.5, row - 63.5) * 3 / 128
        if abs(cosine := (out - 1) / 0.35) < 0.85:
            errors += list(at(column, row)["curvature"] * scale / ((1 / 0.35 + cosine / out) / 2) - [1, -1])
    assert len(errors) > 5000 and np.abs(errors).max() < 0.05


@pytest.mark.parametrize("quality", ["preview", "reference"])
def test_every_fragment_is_a_deep_sample_however_faint_or_hidden(quality):
    write_obj("stack.obj", **{f"layer{i}": quad(-i / 100) for i in range(300)})
    wall = flat(write_obj("wall.obj", wall=quad(-2.005)), color=0.1)
    scene = mesh_scene(flat("stack.obj", color=0.8, opacity=0.5), wall, size=8)
    samples = deep_samples(scene, "--quality", quality)(3, 4)
    layers = samples["id"] <= 300
    assert list(samples["id"][layers]) == list(range(1, 301))
    assert np.allclose(samples["Z"][layers], 5 + np.arange(300) / 100) and np.all(samples["Z"] == samples["ZBack"])
    assert np.allclose(samples["A"][layers], 0.5, atol=0.01) and np.allclose(samples["R"][layers], 0.4, atol=0.01)


def test_deep_samples_among_media_flatten_to_the_picture():
    write_volume("puff.vdb", puff())
    volumes = [{"file": "puff.vdb", "scattering": 1}]
    scene = mesh_scene({"file": nest(), "opacity": 0.3}, size=32, volumes=volumes, lights=[SUN], camera=OBLIQUE)
    words = scene, "--set", "image.samples=4"
    picture, at = render(*words), deep_samples(*words)
    for column in range(32):
        samples = at(column, 15)
        assert np.all(samples["ZBack"][:-1] <= samples["Z"][1:])
        colors = np.stack([samples[c] for c in "RGB"], -1)
        assert np.allclose(over(colors, samples["A"]), picture[15, column], atol=2e-3)
    assert np.count_nonzero(at(16, 15)["id"]) == 6


def test_an_opaque_part_is_known_by_the_id_that_info_gives():
    write_obj("pair.obj", left=sphere(0.5, (-0.8, 0, 0), 8), right=sphere(0.5, (0.8, 0, 0), 8))
    parts = json.loads(sfumato("info", "pair.obj", "--json").stdout)["parts"]
    assert [(part["id"], part["name"]) for part in parts] == [(1, "left"), (2, "right")]
    raised = {"file": "pair.obj", "transform": {"translate": [0, 1, 0]}}
    at = deep_samples(mesh_scene({"file": "pair.obj"}, raised), "--quality", "preview")
    assert [list(at(*pixel)["id"]) for pixel in [(15, 32), (49, 32), (15, 10), (49, 10)]] == [[1], [2], [3], [4]]


@pytest.mark.parametrize("quality", ["preview", "reference"])
def test_each_layer_lets_its_share_of_a_light_through(quality):
    write_obj("floor.obj", floor=quad(-1))
    write_obj("panes.obj", a=quad(6), b=quad(7), c=quad(8, half=0.75))  # Behind the camera.
    meshes = {"file": "floor.obj", "color": 1}, {"file": "panes.obj", "opacity": 0.3}
    picture = picture_of(*meshes, lights=[HEAD_ON], quality=quality)
    assert np.allclose(picture[20:44, 20:44, 0], 0.7**3, atol=1e-3) and np.allclose(picture[:12, :, 0], 0.49, atol=1e-3)


LIGHTS = {
    "sun": [SUN],
    "bulb inside": [{"type": "point", "position": [0.1, 0.2, 0], "intensity": 3}],
    "spot": [{"type": "spot", "position": [2, 5, 2], "look_at": [0, 0, 0], "angle": 40, "intensity": 90}],
}
VOLUMES = {
    "medium": {"file": "puff.vdb", "scattering": [1, 1.5, 2], "absorption": 0.2},
    "fog": {"box": {"min": [-3, -3, -3], "max": [3, 3, 3]}, "scattering": 0.15, "absorption": 0.02},
    "scan": {
        "file": "puff.npy",
        "transfer": {"points": [[0, 1, 0.5, 0.2, 0], [1, 0.2, 0.6, 1, 0.7]], "unit_distance": 1},
        "transform": {"scale": 0.125, "translate": [-1.5, -1.5, -1.5]},
    },
}


@pytest.mark.parametrize(
    "volume, light", [("medium", "sun"), ("medium", "spot"), ("fog", "spot"), ("fog", "bulb inside"), ("scan", "sun")]
)
def test_layers_among_volumes_match_the_reference(volume, light):
    write_volume("puff.vdb", puff())
    np.save("puff.npy", puff().astype(np.float32))
    write_obj("nest.obj", outer=sphere(1.0, (0.3, 0, 0), 16), inner=sphere(0.5, steps=16))
    write_obj("wall.obj", wall=quad(-1.6))
    meshes = {"file": "nest.obj", "opacity": 0.4, "color": "parts"}, {"file": "wall.obj"}
    keys = {"size": 32, "camera": OBLIQUE, "lights": LIGHTS[light], "volumes": [VOLUMES[volume]], "ambient": 0.1}
    assert decibels(picture_of(*meshes, quality="final", **keys), picture_of(*meshes, quality="reference", **keys)) > 38


@pytest.mark.parametrize("opacity", [0.4, 1])
def test_the_styles_differ_and_each_matches_the_reference(opacity):
    points, faces = torus(0.9, 0.45, 40)
    points[:, 2] += 0.12 * np.sin(7 * points[:, 0]) * np.sin(6 * points[:, 1])
    write_obj("ring.obj", ring=(points, faces), ball=sphere(0.3, (0.9, 0, 0), 12))
    pictures = []
    for style in STYLES:
        mesh = {"file": "ring.obj", "style": style, "opacity": opacity, "lines": {"width": 0.015}}
        mesh["curvature"] = {"radius": 0.1}
        keys = {"size": 80, "camera": OBLIQUE, "lights": [SUN], "ambient": 0.2}
        picture = picture_of(mesh, quality="final", **keys)
        assert decibels(picture, picture_of(mesh, quality="reference", **keys)) > 38, style
        assert all(decibels(picture, other) < 35 for other in pictures), style
        pictures.append(picture)


def test_the_curvature_style_looks_the_same_at_any_size_and_by_any_search():
    mesh = {"file": nest(), "opacity": 0.3, "style": "curvature", "curvature": {"radius": 0.06}}
    keys = {"camera": OBLIQUE, "lights": [SUN], "ambient": 0.2}
    small, large = (picture_of(mesh, size=size, **keys) for size in (100, 400))
    assert np.abs(small - large.reshape(100, 4, 100, 4, 4).mean((1, 3))).mean() < 0.006
    mesh["curvature"]["search"] = "all"
    assert np.array_equal(picture_of(mesh, size=100, **keys), small)
    for words, env in [(("--threads", "1"), None), ((), {"SFUMATO_SIMD": "scalar"})]:
        other = render("meshes.json", "--quality", "preview", *words, env=env)
        assert decibels(other, small) > 55 if env else np.array_equal(other, small)


def test_functions_of_curvature_may_be_points_or_pictures():
    write_obj("ball.obj", ball=sphere(0.6))
    write_picture("tint.exr", np.float32([[[3, 0, 0], [1, 1, 1], [0, 0, 3]]]) * 0.21586)
    write_picture("opacity.png", np.uint8([[[0] * 3, [255] * 3]]))
    by_points = {
        "color": {"points": [[-1, 3, 0, 0], [0, 1, 1, 1], [1, 0, 0, 3]]},
        "opacity": {"points": [[0, 0, 0], [1, 0, 1]]},
    }
    bend = np.tanh(2 / 0.6 * 0.05 * 3)
    alpha = bend * 0.3 / (bend * 0.3 + (1 - bend) * 0.7)
    expected = over(alpha * (1 + bend * np.array([[2, -1, -1], [-1, -1, 2]])), [alpha, alpha])
    for functions in by_points, {"color": "tint.exr", "opacity": "opacity.png"}:
        mesh = {"file": "ball.obj", "color": 1, "opacity": 0.3, "style": "curvature"}
        picture = picture_of({**mesh, "curvature": {"radius": 0.05, **functions}}, ambient=1)
        assert np.allclose(picture[30, 30], expected, atol=0.015)


def test_parts_are_coloured_faded_and_hidden_by_name_or_pattern():
    write_obj("stack.obj", Lid=quad(2), valve_a=quad(1), valve_b=quad(0), base=quad(-1))
    parts = [
        {"name": "lid", "hidden": True},
        {"name": "valve*", "color": [1, 0, 0], "opacity": 0.5},
        {"name": "*_b", "color": [0, 1, 0]},
    ]
    assert np.allclose(picture_of(flat("stack.obj", color=[0, 0, 1], parts=parts)), [0.5, 0.25, 0.25, 1])


@pytest.mark.parametrize("quality", ["preview", "reference"])
def test_a_clipping_plane_caps_each_part_and_the_inner_caps_show(quality):
    parts = [{"name": name, "color": grey} for name, grey in [("outer", 0.2), ("middle", 0.5), ("inner", 0.8)]]
    moved = {"scale": [1, 1, 2], "translate": [0, 0, -1]}
    mesh = {"file": nest(), "parts": parts, "transform": moved, "clip": [{"point": [0, 0, -1], "normal": [0, 0, 1]}]}
    out = np.hypot(*np.ogrid[-31.5:32, -31.5:32]) * 3 / 64
    picture = picture_of(mesh, lights=[HEAD_ON], quality=quality)
    for low, high, grey in [(0, 0.58, 0.8), (0.62, 0.98, 0.5), (1.02, 1.28, 0.2), (1.32, 9, 0)]:
        assert np.allclose(picture[(out > low) & (out < high), 0], grey, atol=1e-4)
    for caps, layers in (True, 6), (False, 3):
        picture = picture_of({**mesh, "opacity": 0.2, "caps": caps}, quality=quality)
        assert np.allclose(picture[out < 0.58, 3], 1 - 0.8**layers)


def test_ambient_occlusion_under_a_ball_has_its_closed_form():
    write_obj("both.obj", floor=quad(0, half=50), ball=sphere(0.5, (0, 0, 0.6), 24))
    mesh = {"file": "both.obj", "color": 1}
    assert np.allclose(picture_of(mesh, ambient=1), 1)
    out = np.hypot(*np.ogrid[-15.5:16, -15.5:16]) * 3 / 32
    expected = 1 - 0.6 * 0.5**2 / np.hypot(out, 0.6) ** 3
    for quality, error in ("preview", 0.025), ("reference", 0.005):
        picture = picture_of({**mesh, "ambient_occlusion": True}, ambient=1, size=32, quality=quality)
        assert np.abs(picture[..., 0] - expected)[out > 0.55].mean() < error


@pytest.mark.parametrize("line", ["d 0.25", "Tr 0.75"])
def test_an_obj_material_has_its_opacity_unless_the_scene_gives_one(line):
    Path("glass.mtl").write_text(f"newmtl pane\nKd 1 0.5 0\n{line}\n")
    write_obj("glass.obj", "mtllib glass.mtl", pane=quad())
    assert np.allclose(picture_of(flat("glass.obj")), [0.25, 0.125, 0, 0.25])
    assert np.allclose(picture_of(flat("glass.obj", opacity=1)), [1, 0.5, 0, 1])


@pytest.mark.parametrize("mode, left, right", [("OPAQUE", 1, 1), ("BLEND", 0.16, 0.8), ("MASK", 0, 1)])
def test_a_gltf_material_has_the_opacity_of_its_alpha_mode(mode, left, right):
    write_picture("leaf.tga", np.uint8([[[255, 255, 255, 51]] * 4 + [[255] * 4] * 4]))
    material = {"pbrMetallicRoughness": {"baseColorFactor": [1, 1, 1, 0.8], "baseColorTexture": {"index": 0}}}
    pictures = {"textures": [{"source": 0}], "images": [{"uri": "leaf.tga"}]}
    write_glb("leaf.glb", quad(half=1.5), {**material, "alphaMode": mode}, **pictures)
    assert np.allclose(picture_of(flat("leaf.glb"))[30, [16, 48], 3], [left, right], atol=1e-4)


@pytest.mark.parametrize("metallic", [0, 1])
def test_a_gltf_material_reflects_by_burleys_brdf(metallic):
    factors = {"baseColorFactor": [0.8, 0.4, 0.2, 1], "metallicFactor": metallic, "roughnessFactor": 0.6}
    write_glb("plate.glb", quad(), {"pbrMetallicRoughness": factors})
    color = np.array([0.8, 0.4, 0.2])
    expected = color * (1 - metallic) + (color if metallic else 0.04) / (4 * 0.6**4)
    assert np.allclose(picture_of({"file": "plate.glb"}, lights=[HEAD_ON])[..., :3], expected, rtol=1e-3)
    write_glb("ball.glb", sphere(1.2, steps=24), {"pbrMetallicRoughness": factors})
    pictures = [
        picture_of({"file": "ball.glb"}, lights=[SUN], camera=OBLIQUE, quality=q) for q in ("final", "reference")
    ]
    assert decibels(*pictures) > 45


def test_a_gltf_part_without_a_material_is_matte():
    bare = [{"primitives": [{"attributes": {"POSITION": 0}}]}]
    write_glb("plate.glb", quad(), {"name": "unused"}, meshes=bare)
    assert np.allclose(picture_of({"file": "plate.glb"}, lights=[HEAD_ON])[..., :3], 1, rtol=1e-3)


def test_an_environment_lights_layers_as_in_the_reference():
    write_obj("both.obj", floor=quad(-1), ball=sphere(0.9, steps=16))
    mesh = {"file": "both.obj", "parts": [{"name": "ball", "opacity": 0.3}]}
    keys = {"size": 32, "lights": [{"type": "environment", "radiance": 1}]}
    fast, slow = (picture_of(mesh, quality=quality, **keys) for quality in ("final", "reference"))
    assert np.abs((fast - slow).reshape(4, 8, 4, 8, 4).mean((1, 3))).max() < 0.03


def test_the_isosurface_of_a_scan_takes_a_style():
    np.save("ball.npy", (20 - np.linalg.norm(np.mgrid[-16:17, -16:17, -16:17], axis=0)).astype(np.float32))
    placed = {"scale": 0.1, "translate": [-1.6, -1.6, -1.6]}
    mesh = {"file": "ball.npy", "level": 8, "style": "curvature", "opacity": 0.5, "transform": placed}
    at = deep_samples(mesh_scene(mesh))
    assert np.allclose(np.mean([at(column, 30)["curvature"] for column in range(20, 44)], 0) * 1.2, [1, -1], atol=0.1)
    assert "level" in refusal("render", mesh_scene({"file": "ball.npy"}), "-o", "out.exr")


def test_a_bare_mesh_opens_in_the_curvature_style_with_its_parts_told_apart():
    picture = render(nest(), "--size", "64x48", "--save-scene", "saved.json")
    saved = json.loads(Path("saved.json").read_text())["meshes"][0]
    assert saved["style"] == "curvature" and saved["color"] == "parts" and saved["opacity"] < 1
    assert np.array_equal(render("saved.json"), picture)


@pytest.mark.parametrize(
    "keys, words",
    [
        ({"parts": [{"name": "iner", "hidden": True}]}, ["meshes.0.parts.0.name", '"inner"']),
        ({"parts": [{"name": "mid"}]}, ['"*mid*"']),
        ({"opacity": 1.5}, ["meshes.0.opacity"]),
        ({"level": 3}, ["meshes.0.level", "scan"]),
        ({"clip": [{"point": [0, 0, 0], "normal": [0, 0, 0]}]}, ["meshes.0.clip.0.normal"]),
        ({"style": "curvature", "curvature": {"opacity": "gradul"}}, ["meshes.0.curvature.opacity", "gradual"]),
        ({"style": "curvature", "curvature": {"color": "gone.png"}}, ["meshes.0.curvature.color", "gone.png"]),
        ({"curvature": {"color": {"points": [[2, 1, 1, 1]]}}}, ["meshes.0.curvature.color.points"]),
    ],
)
def test_a_bad_key_is_named(keys, words):
    write_obj("nest.obj", outer=quad(), middle=quad(1), inner=quad(2))
    message = refusal("render", mesh_scene({"file": "nest.obj", **keys}), "-o", "out.exr")
    assert all(word in message for word in words), message


def test_an_index_out_of_range_is_named():
    Path("bad.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 7\n")
    message = refusal("render", "bad.obj", "-o", "out.exr")
    assert "bad.obj" in message and "out of range" in message
