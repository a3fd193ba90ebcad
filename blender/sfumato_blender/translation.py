"""From an evaluated Blender scene to a Sfumato scene, all but the camera."""

from collections.abc import Callable
from typing import Any

from .job import Job, Json
from .lights import add_light
from .meshes import add_mesh
from .volumes import add_fog, add_smoke, add_volume_object, gas_domain
from .world import add_world

# Curves, text and metaballs are not among these: what they show comes as an instance of a mesh.
UNDRAWN = {"CURVES": "hair", "POINTCLOUD": "a point cloud", "GPENCIL": "grease pencil", "GREASEPENCIL": "grease pencil"}


def _add_instance(job: Job, instance: Any) -> None:
    item, matrix = instance.object, instance.matrix_world.copy()
    if item.type == "LIGHT":
        add_light(job, item, matrix)
    elif item.type == "VOLUME":
        add_volume_object(job, item, matrix)
    elif item.type == "MESH" and (domain := gas_domain(item)):
        add_smoke(job, item, domain, matrix)
    elif item.type == "MESH":
        add_mesh(job, item, matrix)
        add_fog(job, item, matrix)
        if any(
            system.settings.type == "HAIR" and system.settings.render_type == "PATH" for system in item.particle_systems
        ):
            job.note(item, "hair is left out")
    elif item.type in UNDRAWN:
        job.note(item, f"{UNDRAWN[item.type]} is left out")


def translate(job: Job, shows: Callable[[Any], bool] = lambda _: True) -> Json:
    """`shows` is asked about each object that the artist placed, and answers for its instances too."""
    scene = job.depsgraph.scene_eval
    for instance in job.depsgraph.object_instances:
        if instance.show_self and shows(instance.parent if instance.is_instance else instance.object):
            _add_instance(job, instance)
    add_world(job, scene.world)
    if scene.render.use_motion_blur:
        job.note(scene, "motion blur is left out")

    has_sky = any(light["type"] == "environment" for light in job.lights)
    return {
        "version": 1,
        "image": {"background": "transparent" if scene.render.film_transparent else "environment" if has_sky else 0},
        "multiple_scattering": scene.sfumato.multiple_scattering,
        "lights": job.lights,
        "volumes": job.volumes,
        "meshes": job.meshes,
    }


def translate_for_render(job: Job, shows: Callable[[Any], bool] = lambda _: True) -> Json:
    """With the settings that the viewport does without."""
    scene = translate(job, shows)
    if samples := job.depsgraph.scene_eval.sfumato.samples:
        scene["image"]["samples"] = samples
    return scene
