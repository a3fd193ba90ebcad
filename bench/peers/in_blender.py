"""Runs inside Blender, and renders the race in a job file with Cycles or EEVEE."""

import json
import math
import sys
from pathlib import Path
from typing import Any

import bpy
from mathutils import Matrix, Vector


def add_object(data: Any, world_from_object: Any) -> Any:
    added = bpy.data.objects.new(data.name, data)
    added.matrix_world = world_from_object
    bpy.context.scene.collection.objects.link(added)
    return added


def add_volume(job: dict[str, Any]) -> None:
    material = bpy.data.materials.new("cloud")
    material.use_nodes = True
    nodes, links = material.node_tree.nodes, material.node_tree.links
    nodes.remove(nodes["Principled BSDF"])
    density, sigma, scatter = (nodes.new(f"ShaderNode{kind}") for kind in ("Attribute", "Math", "VolumeScatter"))
    density.attribute_name = "density"
    sigma.operation = "MULTIPLY"
    sigma.inputs[1].default_value = job["scattering"]
    scatter.inputs["Color"].default_value = (1, 1, 1, 1)
    links.new(density.outputs["Fac"], sigma.inputs[0])
    links.new(sigma.outputs[0], scatter.inputs["Density"])
    scatter.inputs["Anisotropy"].default_value = job["anisotropy"]
    matter = scatter
    if job["absorption"] > 0:
        thickness, absorb, matter = (
            nodes.new(f"ShaderNode{kind}") for kind in ("Math", "VolumeAbsorption", "AddShader")
        )
        thickness.operation = "MULTIPLY"
        thickness.inputs[1].default_value = job["absorption"]
        absorb.inputs["Color"].default_value = (0, 0, 0, 1)
        links.new(density.outputs["Fac"], thickness.inputs[0])
        links.new(thickness.outputs[0], absorb.inputs["Density"])
        links.new(scatter.outputs[0], matter.inputs[0])
        links.new(absorb.outputs[0], matter.inputs[1])
    links.new(matter.outputs[0], nodes["Material Output"].inputs["Volume"])

    volume = bpy.data.volumes.new("cloud")
    volume.filepath = job["volume"]
    volume.materials.append(material)
    volume.render.space = "WORLD"
    volume.render.clipping = 0
    volume.render.precision = "FULL"
    volume.grids.load()
    # Blender puts a voxel's value at the middle of its cell, and OpenVDB at its corner.
    add_object(volume, Matrix.Translation(volume.grids["density"].matrix_object.to_3x3() @ Vector((-0.5, -0.5, -0.5))))


def looking_along(direction: Any) -> Any:
    back = -direction.normalized()
    right = Vector((0, 1, 0)).cross(back).normalized()
    return Matrix((right, back.cross(right), back)).transposed().to_4x4()


def add_sun(job: dict[str, Any]) -> None:
    sun = bpy.data.lights.new("sun", "SUN")
    sun.angle = 0
    sun.energy = max(job["irradiance"])
    sun.color = Vector(job["irradiance"]) / sun.energy
    add_object(sun, looking_along(Vector(job["sun_direction"])))


def add_environment(job: dict[str, Any]) -> None:
    world = bpy.context.scene.world = bpy.data.worlds.new("sky")
    world.use_nodes = True
    nodes, links = world.node_tree.nodes, world.node_tree.links
    place, turn, picture = (nodes.new(f"ShaderNode{kind}") for kind in ("TexCoord", "Mapping", "TexEnvironment"))
    # Blender's maps have +Z up and +X in the middle.
    turn.inputs["Rotation"].default_value = Matrix(((0, 0, -1), (-1, 0, 0), (0, 1, 0))).to_euler()
    picture.image = bpy.data.images.load(job["environment"])
    links.new(place.outputs["Generated"], turn.inputs["Vector"])
    links.new(turn.outputs[0], picture.inputs["Vector"])
    links.new(picture.outputs[0], nodes["Background"].inputs["Color"])
    nodes["Background"].inputs["Strength"].default_value = job["environment_scale"]


def add_camera(job: dict[str, Any]) -> None:
    camera = bpy.data.cameras.new("camera")
    camera.sensor_fit = "VERTICAL"
    camera.angle_y = math.radians(job["fov"])
    camera.clip_start, camera.clip_end = job["far"] / 1000, job["far"] * 2
    position = Vector(job["position"])
    pose = Matrix.Translation(position) @ looking_along(Vector(job["look_at"]) - position)
    bpy.context.scene.camera = add_object(camera, pose)


def configure(job: dict[str, Any]) -> None:
    scene = bpy.context.scene
    point_sample = 0.01  # The reference looks through the middle of each pixel.
    bounces = 1024 if job["multiple_scattering"] else 0
    settings = {
        scene.render: {
            "engine": job["engine"],
            "resolution_x": job["size"][0],
            "resolution_y": job["size"][1],
            "filepath": job["picture"],
            "film_transparent": True,
            "filter_size": point_sample,
        },
        scene.render.image_settings: {"file_format": "OPEN_EXR", "color_depth": "16"},
        scene.cycles: {
            "samples": job["samples"],
            "filter_width": point_sample,
            "use_denoising": False,  # Debian builds it without a denoiser.
            "use_adaptive_sampling": False,
            "seed": 1,  # A reference from Cycles itself has the noise of seed 0.
            "max_bounces": bounces,
            "volume_bounces": bounces,
            "sample_clamp_indirect": 0,
            "volume_max_steps": 8192,
            "light_sampling_threshold": 0,
        },
        scene.eevee: {
            "taa_render_samples": job["samples"],
            "volumetric_start": max(job["near"], job["far"] / 100),
            "volumetric_end": job["far"],
            "volumetric_tile_size": "2",
            "volumetric_samples": 128,
            "volumetric_sample_distribution": 0,
            "use_volumetric_shadows": True,
            "volumetric_shadow_samples": 64,
        },
    }
    for owner, values in settings.items():
        for name, value in values.items():
            setattr(owner, name, value)


def main() -> None:
    job = json.loads(Path(sys.argv[-1]).read_text())
    bpy.ops.wm.read_factory_settings(use_empty=True)
    for step in (add_volume, add_environment if job["environment"] else add_sun, add_camera, configure):
        step(job)
    bpy.ops.render.render(write_still=True)


if __name__ == "__main__":
    main()
