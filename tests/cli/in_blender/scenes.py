"""Runs inside Blender. Each scene is built in an empty file, and rendered with Sfumato and with Cycles."""

import contextlib
import math
from pathlib import Path

import bpy
import numpy as np
from mathutils import Vector


def new_file(size=(64, 48)):
    for kind in ("objects", "meshes", "volumes", "materials", "lights", "cameras", "worlds"):
        bpy.data.batch_remove(list(getattr(bpy.data, kind)))
    scene = bpy.context.scene
    scene.frame_set(1)
    render = scene.render
    render.engine = "SFUMATO"
    render.resolution_x, render.resolution_y = size
    render.pixel_aspect_x = 1
    render.use_border = render.film_transparent = False
    render.image_settings.file_format = "OPEN_EXR"
    scene.sfumato.samples = 16
    cycles = {
        "samples": 48,
        "max_bounces": 0,
        "volume_bounces": 0,
        "use_denoising": False,
        "use_adaptive_sampling": False,
        "light_sampling_threshold": 0,
        "pixel_filter_type": "BOX",
        "volume_step_rate": 1.5,
    }
    for name, value in cycles.items():
        setattr(scene.cycles, name, value)
    scene.camera = add(bpy.data.cameras.new("Camera"), (5, -7, 3.5), toward=(0, 0, 0.6))
    return scene


def add(data, location=(0, 0, 0), toward=None):
    item = bpy.data.objects.new(data.name, data)
    item.location = location
    if toward:
        item.rotation_euler = (Vector(toward) - item.location).to_track_quat("-Z", "Y").to_euler()
    bpy.context.scene.collection.objects.link(item)
    return item


def light(kind, energy, location, color=(1, 1, 1), **settings):
    data = bpy.data.lights.new(kind.title(), kind)
    sharp = {"angle": 0} if kind == "SUN" else {"shadow_soft_size": 0}
    for name, value in {"energy": energy, "color": color, **sharp, **settings}.items():
        setattr(data, name, value)
    return add(data, location, toward=(0, 0, 0))


def node(tree, kind, **inputs):
    """Underscores in an input's name stand for spaces, and `_0` is the first input. A node or a socket is linked."""
    made = tree.nodes.new(f"ShaderNode{kind}")
    for name, value in inputs.items():
        socket = made.inputs[int(name[1:]) if name[0] == "_" else name.replace("_", " ")]
        if isinstance(value, bpy.types.Node | bpy.types.NodeSocket):
            tree.links.new(value.outputs[0] if isinstance(value, bpy.types.Node) else value, socket)
        else:
            socket.default_value = (*value, 1) if socket.type == "RGBA" else value
    return made


def material(item, name="Material"):
    made = bpy.data.materials.new(name)
    made.use_nodes = True
    made.node_tree.nodes.clear()
    item.data.materials.append(made)
    return made.node_tree


def shade(item, output, kind, **inputs):
    tree = material(item)
    node(tree, "OutputMaterial", **{output: node(tree, kind, **inputs)})


def world():
    bpy.context.scene.world = bpy.data.worlds.new("World")
    bpy.context.scene.world.use_nodes = True
    bpy.context.scene.world.node_tree.nodes.clear()
    return bpy.context.scene.world.node_tree


def primitive(kind, color=None, **settings):
    getattr(bpy.ops.mesh, f"primitive_{kind}_add")(**settings)
    if color:
        shade(bpy.context.object, "Surface", "BsdfDiffuse", Color=color)
    return bpy.context.object


def volume(file="puff.vdb", location=(0, 0, 1.3)):
    data = bpy.data.volumes.new("Puff")
    data.filepath = str(Path(file).resolve())
    return add(data, location)


def picture(name, values):
    image = bpy.data.images.new(name, values.shape[1], values.shape[0], float_buffer=name.endswith(".exr"))
    image.pixels.foreach_set(np.dstack([values, np.ones(values.shape[:2])]).astype(np.float32).ravel())
    image.filepath_raw, image.file_format = str(Path(name).resolve()), "OPEN_EXR" if image.is_float else "PNG"
    image.save()
    return bpy.data.images.load(image.filepath_raw)


def render(name, engine="SFUMATO", **options):
    bpy.context.scene.render.engine = engine
    bpy.context.scene.render.filepath = str(Path(name).resolve())
    bpy.ops.render.render(write_still=True, **options)


def cloud_on_a_set():
    cloud = volume()
    cloud.rotation_euler, cloud.scale = (0.3, -0.4, 0.8), (1.3, 1.1, 0.9)
    colors = {"Color": (0.9, 0.7, 0.5), "Absorption_Color": (0.1, 0.4, 0.8)}
    shade(cloud, "Volume", "VolumePrincipled", Density=3, Anisotropy=0.3, **colors)
    primitive("plane", (0.5, 0.5, 0.5), size=7)
    primitive("cube", (0.2, 0.5, 0.8), size=1, location=(2, 0.5, 0.5), rotation=(0, 0, 0.5))
    light("SUN", 2, (-2, -3, 5), (1, 0.9, 0.8))
    light("POINT", 150, (3, -2, 2.5), (0.4, 0.6, 1))
    light("SPOT", 500, (-1, 3, 4), (1, 0.4, 0.3), spot_size=1.0, spot_blend=0.5)


def fire_through_a_shifted_lens():
    scene = bpy.context.scene
    scene.camera.data.shift_x, scene.camera.data.shift_y, scene.camera.data.lens = 0.125, 0.0625, 60
    scene.render.film_transparent = True
    fire = volume()
    fire.data.render.space = "WORLD"
    fire.scale = (1.2, 1.2, 1.2)
    tree = material(fire)
    # Black smoke, since Cycles lets a flame light the smoke round it even at zero bounces. A hot flame, since
    # Sfumato's glow starts from nothing at 800 K, and that of Cycles at 0 K.
    glow = {"Color": (0, 0, 0), "Blackbody_Intensity": 0.2, "Temperature": 3000, "Temperature_Attribute": "density"}
    strength = node(tree, "Math", _0=node(tree, "VolumeInfo").outputs["Density"], _1=0.2)
    strength.operation = "MULTIPLY"
    shader = node(tree, "VolumePrincipled", Emission_Strength=strength, Emission_Color=(0, 0.3, 1), **glow)
    node(tree, "OutputMaterial", Volume=shader)
    shade(primitive("cube", size=1, location=(2, 1, 1)), "Volume", "Emission", Color=(0.2, 1, 0.4), Strength=0.3)


def meshes_in_a_border():
    scene = bpy.context.scene
    scene.camera.data.type, scene.camera.data.ortho_scale, scene.camera.data.shift_x = "ORTHO", 7, 0.05
    scene.render.use_border, scene.render.border_min_x, scene.render.border_max_y = True, 0.1, 0.85
    floor = primitive("plane", size=6)
    tree = material(floor)
    texture = node(tree, "TexImage")
    texture.image = picture("floor.png", np.dstack([*np.mgrid[0:1:32j, 0:1:32j], np.full((32, 32), 0.5)]))
    texture.image.pack()
    node(tree, "OutputMaterial", Surface=node(tree, "BsdfPrincipled", Base_Color=texture, Roughness=0.7))

    ball = primitive("uv_sphere", (0.8, 0.2, 0.2), radius=0.7, location=(-1, -1, 0.7))
    shade(ball, "Surface", "BsdfDiffuse", Color=(0.2, 0.8, 0.2))
    for face in ball.data.polygons:
        face.use_smooth, face.material_index = True, int(face.center.z > 0.3)
    sheared = primitive("cube", (0.7, 0.7, 0.2), size=1, rotation=(0, 0.6, 0.3))
    sheared.parent = primitive("cube", (0.3, 0.3, 0.9), size=0.3, location=(1.5, 1, 1))
    sheared.parent.scale = (-1.5, 1, 0.6)
    sheared.modifiers.new("Array", "ARRAY")

    text = add(bpy.data.curves.new("Text", "FONT"), (0, -2, 0.2))
    text.data.body, text.data.extrude = "S", 0.1
    shade(text, "Surface", "BsdfDiffuse", Color=(0.9, 0.9, 0.9))
    primitive("cube", (1, 0, 0), location=(0, 0, 2)).hide_render = True
    light("SUN", 2.5, (1, -3, 5))


def fog_with_wide_pixels():
    bpy.context.scene.render.pixel_aspect_x = 1.5
    fog = primitive("cube", size=3, rotation=(0, 0, 0.4))
    tree = material(fog)
    scatter = node(tree, "VolumeScatter", Color=(0.9, 0.8, 0.7), Density=0.8, Anisotropy=-0.2)
    soot = node(tree, "VolumeAbsorption", Color=(0, 0, 0), Density=0.3)
    both = node(tree, "AddShader", _0=scatter, _1=node(tree, "VolumeAbsorption", Color=(0.9, 0.5, 0.2), Density=0.4))
    node(tree, "OutputMaterial", Volume=node(tree, "MixShader", _0=0.4, _1=both, _2=soot))
    light("SPOT", 1500, (-2, -1, 4), spot_size=0.6, spot_blend=0.3)


def turned_sky():
    tree = world()
    up, around = np.mgrid[0 : math.pi : 32j, 0 : 2 * math.pi : 64j]
    lookup = node(tree, "Mapping", Vector=node(tree, "TexCoord"), Rotation=(0, 0, 0.7))
    sky = node(tree, "TexEnvironment", Vector=lookup)
    sky.image = picture("sky.exr", np.dstack([1 + np.sin(around), 1 + np.cos(2 * around), 1 - np.cos(up)]) * 0.6)
    node(tree, "OutputWorld", Surface=node(tree, "Background", Color=sky, Strength=0.5))
    shade(volume(), "Volume", "VolumePrincipled", Density=2, Color=(0.9, 0.9, 0.9))
    bpy.context.scene.camera.data.lens = 35


def baked_smoke():
    scene = bpy.context.scene
    domain = primitive("cube", size=1, location=(0.2, 0, 1), rotation=(0, 0, 0.3))
    domain.scale = (3, 2.5, 3.5)
    domain.modifiers.new("Fluid", "FLUID").fluid_type = "DOMAIN"
    settings = domain.modifiers["Fluid"].domain_settings
    settings.resolution_max, settings.cache_frame_end, settings.cache_type = 20, 8, "ALL"
    settings.use_adaptive_domain, settings.use_noise, settings.time_scale = True, True, 3
    settings.cache_directory = str(Path("cache").resolve())
    shade(domain, "Volume", "VolumePrincipled", Color=(0, 0, 0), Density=2, Blackbody_Intensity=1)

    source = primitive("ico_sphere", radius=0.5, location=(0.4, 0, 0))
    source.hide_render = True
    source.modifiers.new("Fluid", "FLUID").fluid_type = "FLOW"
    flow = source.modifiers["Fluid"].flow_settings
    flow.flow_type, flow.flow_behavior = "BOTH", "INFLOW"
    bpy.context.view_layer.objects.active = domain
    for step in (bpy.context.view_layer.update, bpy.ops.fluid.bake_all, lambda: scene.frame_set(8)):
        with contextlib.suppress(SystemError):  # Blender 3.4's Mantaflow leaves a harmless Python error pending.
            step()
    scene.render.film_transparent = True


def install(zip_file):
    bpy.ops.preferences.addon_install(filepath=zip_file)
    bpy.ops.preferences.addon_enable(module="sfumato_blender")


def against_cycles(*names):
    for name in names:
        new_file()
        globals()[name]()
        render(f"{name}.sfumato.exr")
        render(f"{name}.cycles.exr", "CYCLES")
