"""Runs inside Blender, and uses the add-on in the ways that have no picture from Cycles to match."""

from contextlib import suppress
from pathlib import Path

import bpy
from scenes import add, cloud_on_a_set, light, material, new_file, node, primitive, render, shade, volume

AWKWARD_NAME = "a 'b' \"c\" $(touch hacked) ## é"


def renderers():
    """The processes that this Blender has started."""
    found = []
    for task in Path("/proc/self/task").iterdir():
        with suppress(FileNotFoundError, ProcessLookupError):  # The thread has just ended.
            found += (task / "children").read_text().split()
    return found


def animation():
    scene = new_file((48, 32))
    scene.render.film_transparent = True
    cloud = volume(f"{AWKWARD_NAME}.1.vdb")
    cloud.name = AWKWARD_NAME
    cloud.data.is_sequence, cloud.data.frame_duration = True, 2
    light("SUN", 3, (0, 0, 5))
    scene.frame_start, scene.frame_end = 1, 3
    seen = []
    bpy.app.handlers.render_post.append(lambda *_: seen.extend(renderers()))
    render("shot.#.exr", animation=True)
    bpy.app.handlers.render_post.pop()
    assert len(seen) == 3 and len(set(seen)) == 1 and not renderers(), seen
    bpy.ops.export_scene.sfumato(filepath=str(Path("frames/shot.json").resolve()), animation=True)


def exported():
    new_file()
    cloud_on_a_set()
    render("rendered.exr")
    bpy.ops.export_scene.sfumato(filepath=str(Path("export/set.json").resolve()))


def depth():
    scene = new_file((32, 32))
    scene.camera.location, scene.camera.rotation_euler = (0, 0, 5), (0, 0, 0)
    primitive("plane", size=1, location=(0, 0.8, 1))
    scene.render.image_settings.file_format = "OPEN_EXR_MULTILAYER"
    bpy.context.view_layer.use_pass_z = True
    render("depth.exr")


def untranslatable():
    scene = new_file((32, 32))
    scene.camera.data.dof.use_dof = True
    light("AREA", 100, (0, 0, 4))
    tree = material(volume(), "Wisps")
    node(tree, "OutputMaterial", Volume=node(tree, "VolumePrincipled", Density=node(tree, "TexNoise")))
    shade(volume(), "Volume", "VolumePrincipled", Density_Attribute="smoke")
    volume("absent.vdb")
    add(bpy.data.meshes.new("Empty"))
    primitive("cube").scale = (0, 0, 0)
    render("partial.exr")


def failures():
    new_file((32, 32))
    preferences = bpy.context.preferences.addons["sfumato_blender"].preferences
    for program in ("absent", "/bin/true"):
        preferences.program = program
        try:
            render("failed.exr")
        except RuntimeError as error:
            print("refused:", error)
    preferences.program = ""
    render("recovered.exr")
