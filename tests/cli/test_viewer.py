"""Works the real window with real mouse and key events, and checks the files and pixels that result."""

import json
import sys
from pathlib import Path

import nibabel
import numpy as np
import pytest
from command import PROGRAM, ROOT, pixels, puff, refusal, render, write_scene, write_volume

sys.path.insert(0, str(ROOT))
from bench.desktop import PATIENCE_SECONDS, desktop, running, viewer, wait_for  # noqa: E402

pytestmark = pytest.mark.skipif(not PROGRAM.with_name("sfumato-viewer").exists(), reason="the viewer was not built")

MARKER = 90  # The axis marker's corner, in pixels.
WHEEL_DOWN = 5  # X's number for it, as a button.


@pytest.fixture(scope="module")
def place(tmp_path_factory):
    with desktop(tmp_path_factory.mktemp("desktop"), (1100, 800)) as started:
        yield started


@pytest.fixture
def view(place, tmp_path_factory):
    scratch = tmp_path_factory.mktemp("settings")
    return lambda *inputs: viewer(place, PROGRAM, *inputs, scratch=scratch)


def codes(path):
    return np.round(255 * pixels(path)[..., :3])


def shows(window, holds, name="picture"):
    """The server draws a moment after the window has, so this waits."""
    wait_for(lambda: holds(window.pixels(name).astype(float)), lambda: f"the {name} never looked as it should")


def shows_file(window, path):
    expected = codes(path)[:, MARKER:]
    shows(window, lambda screen: np.array_equal(screen[:, MARKER:], expected))


def save_as(window, name):
    window.press("ctrl+shift+s")
    window.choose_file("Save the Scene", name)
    window.settled(lambda s: s["title"] == f"{name} — Sfumato")
    return json.loads(Path(name).read_text())


def left_over_right(picture):
    half = picture.shape[1] // 2
    red = picture[..., 0] - picture[0, 0, 0]  # Above the backdrop.
    return red[:, :half].sum() / red[:, -half:].sum()


def test_a_cloud_is_relit_and_saved(view):
    render("puff.vdb", "--size", "128x96", output="before.png")
    with view("puff.vdb") as window:
        first = window.settled(lambda s: s["title"] == "puff.vdb — Sfumato")["scene"]
        assert "ms" in window.state["texts"]["frame time"]

        window.drag(window.at("Density"), (30, 0))
        window.settled(lambda s: s["scene"]["volumes"][0]["scattering"] > 1.5 * first["volumes"][0]["scattering"])
        window.click("Light tool")
        window.drag(window.at("picture", 0.5, 0.85), (window.box("picture")[2] // 3, 0))
        relit = window.settled(lambda s: s["scene"]["lights"] != first["lights"])
        assert relit["title"] == "puff.vdb* — Sfumato"
        assert relit["scene"]["lights"][1:] == first["lights"][1:] and relit["scene"]["camera"] == first["camera"]

        window.press("ctrl+z")
        assert window.until(lambda s: s["scene"]["lights"] == first["lights"])["scene"]["volumes"] != first["volumes"]
        window.press("ctrl+shift+z", "Escape")
        window.settled(lambda s: s["scene"] == relit["scene"])

        saved = save_as(window, "relit.json")
        assert saved["lights"] == relit["scene"]["lights"]
        render("relit.json", output="rendered.png")
        shows_file(window, "rendered.png")
        window.press("ctrl+e")
        window.choose_file("Export the Picture", "exported.png")
        window.until(lambda s: "Exported" in s["texts"]["message"])
    assert np.array_equal(codes("exported.png"), codes("rendered.png"))
    assert left_over_right(codes("before.png")) > 1.05 and left_over_right(codes("rendered.png")) < 0.95


def write_two_rods():
    """Equal rods along the body, at x = -10 and x = 10 mm of patient space. Returns the one on the patient's left."""
    x, y, z = np.ogrid[-20:21, -20:21, -20:21]
    left, right = (((x - side) ** 2 + y**2 <= 16) & (abs(z) <= 14) for side in (10, -10))
    values = 20 + 400 * (left | right) + np.random.default_rng(1).normal(0, 8, left.shape)
    ras_from_voxel = np.array([[-1.0, 0, 0, 20], [0, -1, 0, 20], [0, 0, 1, -20], [0, 0, 0, 1]])
    nibabel.save(nibabel.Nifti1Image(values.astype(np.int16), ras_from_voxel), "rods.nii")
    return left


def in_slice(window, name, right_mm, down_mm=0):
    """The scan's 40 mm fill 94% of the view's shorter side."""
    x, y = window.at(name)
    pixels_per_mm = 0.94 * min(window.box(name)[2:]) / 40
    return x + round(right_mm * pixels_per_mm), y + round(down_mm * pixels_per_mm)


def warmth(picture):
    return (picture[..., 0] - picture[..., 1] > 20).mean()


def test_a_scan_is_edited_and_explored_and_its_mask_exported(view):
    left_rod = write_two_rods()
    with view() as window:
        window.until(lambda s: s["places"]["demo:cloud"])
        window.press("ctrl+o")
        window.choose_file("Open", "rods.nii")
        first = window.settled(lambda s: s["title"] == "rods.nii — Sfumato")["scene"]["volumes"][0]["transfer"]

        window.point_at(in_slice(window, "Axial", 10))
        assert (
            abs(
                float(window.until(lambda s: "voxel 30, 20" in s["texts"]["readout"])["texts"]["readout"].split()[0])
                - 420
            )
            < 40
        )

        save_as(window, "before.json")
        window.drag(window.at("transfer function", 0.4, 0.4), (0, -40))
        points = window.settled(lambda s: s["scene"]["volumes"][0]["transfer"] != first)["scene"]["volumes"][0][
            "transfer"
        ]["points"]
        assert any(100 < value < 250 and opacity > 0.5 for value, *_, opacity in points)
        save_as(window, "edited.json")
        before, edited = (render(f"{name}.json", output=f"{name}.png") for name in ("before", "edited"))
        assert (abs(edited - before).max(-1) > 0.1).mean() > 0.002
        shows_file(window, "edited.png")

        window.click("Source tool")
        window.click(in_slice(window, "Axial", 10))
        state = window.settled(lambda s: "steady" in s["texts"]["structure"])
        assert np.allclose(state["scene"]["volumes"][0]["exploration"]["seeds"][0]["position"], [10, 0, 0], atol=0.6)
        middle = window.box("Coronal")[2] // 2
        shows(window, lambda s: warmth(s[30:, middle + 5 :]) > 0.05 > 10 * warmth(s[30:, : middle - 5]), "Coronal")

        window.click("Export Mask…")
        window.choose_file("Export the Mask", "rods.nii.gz")
        window.until(lambda s: "Exported" in s["texts"]["message"])
        mask = nibabel.load("rods.nii.gz")
        assert np.allclose(mask.affine, nibabel.load("rods.nii").affine)
        found = mask.get_fdata() > 0
        assert 2 * (found & left_rod).sum() / (found.sum() + left_rod.sum()) > 0.9
        assert float(state["texts"]["structure"].split()[0]) == pytest.approx(found.sum() / 1000, rel=0.01)

        window.click("Reset")
        window.settled(lambda s: s["texts"]["structure"] == "0 ml, step 0")
        window.click("Step")
        stepped = window.settled(lambda s: not s["texts"]["structure"].endswith("step 0"))["texts"]["structure"]
        assert "step" in stepped
        window.click("Solve")
        window.settled(lambda s: s["texts"]["structure"] == state["texts"]["structure"])


def test_a_scan_is_painted_blocked_cropped_and_moved(view):
    write_two_rods()
    with view("rods.nii") as window:

        def scan_once(holds):
            return window.settled(lambda s: holds(s["scene"]["volumes"][0]))["scene"]["volumes"][0]

        def millilitres(below=np.inf):
            def of(state):
                return float(state["texts"]["structure"].split()[0])

            return of(window.settled(lambda s: "steady" in s["texts"]["structure"] and of(s) < below))

        window.click("Paint tool")
        start, end = (in_slice(window, "Coronal", 10, down) for down in (-12, -8))
        window.drag(start, (0, end[1] - start[1]))
        stroke = scan_once(lambda scan: scan["exploration"]["seeds"])["exploration"]["seeds"][0]["stroke"]
        assert np.allclose([stroke[0], stroke[-1]], [[10, 0, 12], [10, 0, 8]], atol=1.5)
        whole = millilitres()

        window.click("Block tool")
        window.click(in_slice(window, "Coronal", 10, 0))
        (block,) = scan_once(lambda scan: scan["exploration"]["blocks"])["exploration"]["blocks"]
        assert np.allclose(block["position"], [10, 0, 0], atol=0.6)
        assert millilitres(below=0.75 * whole) > 0.25 * whole

        grey = window.pixels("Axial").mean()
        window.drag(window.at("Axial", 0.5, 0.7), (0, -120), button=3)  # A lower level is brighter.
        shows(window, lambda screen: screen.mean() > grey + 20, "Axial")

        window.click("Slices tab")
        window.drag(window.at("Feet to head", 0.25), (30, 0))
        crop = scan_once(lambda scan: scan["crop"])["crop"]
        assert crop["min"][2] > -15 and crop["min"][:2] == [-20, -20] and crop["max"] == [20, 20, 20]

        window.click("Move tool")
        window.drag(window.at("picture"), (0, -40))
        assert scan_once(lambda scan: scan["transform"])["transform"]["translate"][2] > 2


def write_two_plates():
    """A small red plate behind a large blue one."""
    text = "mtllib plates.mtl\n"
    for name, half, depth in (("cover", 1, 0.2), ("core", 0.5, -0.2)):
        corners = "".join(f"v {half * x} {half * y} {depth}\n" for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1)))
        text += f"o {name}\nusemtl {name}\n{corners}f -4 -3 -2 -1\n"
    Path("plates.obj").write_text(text)
    Path("plates.mtl").write_text("newmtl cover\nKd 0 0 1\nnewmtl core\nKd 1 0 0\n")
    scene = {"meshes": [{"file": "plates.obj", "style": "flat"}], "image": {"background": 0}, "lights": []}
    Path("plates.json").write_text(json.dumps(scene))


def middle_of(picture):
    return picture[picture.shape[0] // 2, picture.shape[1] // 2]


def test_a_part_of_a_mesh_is_faded(view):
    write_two_plates()
    with view("plates.json") as window:
        shows(window, lambda screen: tuple(middle_of(screen)) == (0, 0, 255))
        for part in (0, 1, 0):  # Each click goes one deeper.
            window.click("picture")
            window.settled(lambda s, part=part: s["part"] == part)
        window.click("Fade")
        window.settled(lambda s: s["scene"]["meshes"][0]["parts"])
        window.press("ctrl+s")
        window.settled(lambda s: s["title"] == "plates.json — Sfumato")
        (part,) = json.loads(Path("plates.json").read_text())["meshes"][0]["parts"]
        assert part["name"] == "cover" and 0 < part["opacity"] < 0.2
        expected = [1 - part["opacity"], 0, part["opacity"]]
        assert np.allclose(middle_of(render("plates.json"))[:3], expected, atol=2e-3)
        render("plates.json", output="faded.png")
        shows(window, lambda screen: np.array_equal(middle_of(screen), middle_of(codes("faded.png"))))

        window.press("h")
        shows(window, lambda screen: tuple(middle_of(screen)) == (255, 0, 0))


def test_the_colour_function_of_a_style_is_edited(view):
    write_two_plates()
    grey = {"color": {"points": [[-1, 1, 1, 1], [1, 1, 1, 1]]}, "opacity": "none"}
    mesh = {"file": "plates.obj", "color": 0.25, "style": "curvature", "curvature": grey}
    write_scene(meshes=[mesh], volumes=[], lights=[], ambient=1)
    before = middle_of(render("scene.json"))[0]
    with view("scene.json") as window:
        window.click(window.at("colour function", 0.5, 0.2))  # A plate is flat, which is the middle of the axis.
        window.settled(lambda s: s["title"] == "scene.json* — Sfumato")
        _, (kappa, factor, *_), _ = save_as(window, "edited.json")["meshes"][0]["curvature"]["color"]["points"]
    assert abs(kappa) < 0.02 and factor > 2
    assert middle_of(render("edited.json"))[0] == pytest.approx(before * factor, rel=0.03)


def test_the_opacity_function_of_a_style_is_edited(view):
    write_two_plates()
    half = {"opacity": {"points": [[0, 0, 0.5], [1, 0, 0.5]]}}
    mesh = {"file": "plates.obj", "opacity": 0.5, "style": "curvature", "curvature": half}
    write_scene(meshes=[mesh], volumes=[], lights=[])
    before = render("scene.json")[..., 3]
    with view("scene.json") as window:
        for _ in range(4):
            window.click(window.at("tabs", 0.02, 3), WHEEL_DOWN)  # In the panel's margin.
        window.drag(window.at("opacity function", 0.025, 0.43), (0, 25))  # The point for flat layers.
        window.settled(lambda s: s["title"] == "scene.json* — Sfumato")
        flat, curved = save_as(window, "edited.json")["meshes"][0]["curvature"]["opacity"]["points"]
    assert flat[:2] == [0, 0] and 0.1 < flat[2] < 0.3 and curved == [1, 0, 0.5]
    assert middle_of(before) == pytest.approx(0.75, abs=0.01)
    assert middle_of(render("edited.json"))[3] == pytest.approx(1 - (1 - flat[2]) ** 2, abs=0.01)


def test_a_colour_shows_as_it_is_chosen_and_cancel_takes_it_back(view):
    write_two_plates()
    with view("plates.json") as window:
        for answer, title, kept in (("Escape", "plates.json", (0, 0, 255)), ("Return", "plates.json*", (0, 255, 0))):
            window.click(window.at("Colour", 0.75))
            window.until(lambda s: s["active"] == "Colour")
            window.press("alt+h", "ctrl+a", "numbersign", *"00ff00")
            window.until(lambda s: s["scene"]["meshes"][0]["color"] == [0, 1, 0])
            window.press(answer)
            window.settled(lambda s, title=title: s["title"] == f"{title} — Sfumato")
            shows(window, lambda screen, kept=kept: tuple(middle_of(screen)) == kept)


DRAG_SOURCE = """
package require tkdnd
wm overrideredirect . 1
wm geometry . 40x40+200+200
tkdnd::drag_source register . DND_Files
bind . <<DragInitCmd>> {list {move copy} DND_Files $::argv}
bind . <<DragEndCmd>> {exit}
bind . <Enter> {close [open entered w]}
"""


def drop(window, name, target):
    """From another program, which offers to move the file."""
    Path("source.tcl").write_text(DRAG_SOURCE)
    Path("entered").unlink(missing_ok=True)
    window.desktop.send("mousemove", 220, 220)
    with running("wish", "source.tcl", Path(name).resolve(), env=window.desktop.environment) as source:
        wait_for(Path("entered").exists, lambda: "the other program did not start")
        x, y = window.at(target)
        moves = ((222, 222), (230, 230), (x - 9, y), (x - 3, y), (x, y))
        window.desktop.send(
            "mousedown", 1, *(w for at in moves for w in ("mousemove", *at, "sleep", 0.2)), "mouseup", 1
        )
        source.wait(PATIENCE_SECONDS)


def test_a_dropped_file_replaces_the_scene_or_joins_it(view):
    write_two_plates()
    with view("scene.json") as window:
        drop(window, "plates.obj", "picture")
        assert not window.settled(lambda s: s["title"] == "plates.obj — Sfumato")["scene"].get("volumes")
        drop(window, "puff.vdb", "Properties tab")
        scene = window.settled(lambda s: s["scene"]["volumes"])["scene"]
    assert [Path(scene[kind][0]["file"]).name for kind in ("meshes", "volumes")] == ["plates.obj", "puff.vdb"]


def test_bad_input_leaves_the_scene_and_closing_asks(view):
    Path("broken.vdb").write_bytes(Path("puff.vdb").read_bytes()[:300])
    with view("scene.json") as window:
        first = window.state["scene"]
        window.press("ctrl+o")
        window.choose_file("Open", "broken.vdb")
        state = window.settled(lambda s: "broken.vdb" in s["texts"]["message"])
        assert state["scene"] == first and state["title"] == "scene.json — Sfumato"

        window.click("Properties tab")
        window.click("Grid")
        window.press(*"smoke", "Return")
        window.settled(lambda s: "smoke" in s["texts"]["message"] and s["scene"] == first)

        window.drag(window.at("picture"), (60, 0))
        camera = window.settled(lambda s: s["scene"] != first)["scene"]["camera"]
        assert camera["look_at"] == [0, 0, 0] and camera["position"][0] < 0
        assert np.linalg.norm(camera["position"]) == pytest.approx(np.sqrt(38), rel=1e-4)
        for answer in ("Escape", "Return"):
            window.press("ctrl+q")
            window.until(lambda s: s["active"] == "Unsaved Changes")
            assert json.loads(Path("scene.json").read_text()) == first
            window.press(answer)
            if answer == "Escape":
                window.settled()
        assert window.process.wait(180) == 0
    assert json.loads(Path("scene.json").read_text())["camera"] == camera
    with view() as window:
        window.click("recent scene.json")
        window.settled(lambda s: s["scene"]["camera"] == camera)


def covered(picture):
    return (picture[:, MARKER:].max(-1) > 60).mean()


def test_frames_play_and_changed_files_are_read_again(view):
    for frame, radius in ((7, 4), (8, 6), (9, 10)):
        write_volume(f"puff.{frame:04}.vdb", puff(radius))
    write_scene(volumes=[{"file": "puff.####.vdb", "scattering": 1.5}])
    with view("scene.json") as window:
        window.settled(lambda s: s["frame"] == 7)
        shows(window, lambda screen: 0 < covered(screen) < 0.1)
        window.drag(window.at("timeline", 0.005), (window.box("timeline")[2], 0))
        window.settled(lambda s: s["frame"] == 9)
        shows(window, lambda screen: covered(screen) > 0.2)
        write_volume("puff.0009.vdb", puff(4))
        shows(window, lambda screen: 0 < covered(screen) < 0.1)

        window.press("space")
        window.until(lambda s: s["frame"] == 8)
        window.press("space")
        window.settled()
        window.press("ctrl+shift+e")
        window.choose_file("Export the Sequence", "shot.png")
        window.until(lambda s: "Exported" in s["texts"]["message"])
        assert np.array_equal(pixels("shot.0008.png"), render("scene.json", "--frames", "8", output="eight.png"))

        write_scene(ambient=0.5)
        window.settled(lambda s: s["scene"]["ambient"] == 0.5)


def test_without_a_display_one_line_points_to_render():
    assert "sfumato render" in refusal("view", "puff.vdb")
    assert "sfumato render" in refusal("view", "puff.vdb", env={"DISPLAY": "not a display"})
