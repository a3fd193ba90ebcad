"""From surface shaders to a colour, an opacity and a style."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .images import image_file
from .job import Job, Json, rgb
from .nodes import Node, Term, output_node

DEFAULT_GREY = 0.8
CLEAR_SHADERS = ("BSDF_TRANSPARENT", "BSDF_GLASS", "BSDF_REFRACTION")


@dataclass
class Surface:
    keys: Json = field(default_factory=dict)
    texture: str | None = None  # A picture's path.
    color_attribute: str | None = None  # Empty for the mesh's default one.


def _principled(shader: Node) -> tuple[Term, bool]:
    """Its colour, and whether that is a glow. Blender 4 renamed two of the inputs."""
    inputs = shader.node.inputs
    for name in ("Metallic", "Transmission", "Transmission Weight"):
        if name in inputs and shader.number(name) > 0:
            shader.note("is drawn matte")
    glow = shader.value("Emission Color" if "Emission Color" in inputs else "Emission")
    glow = glow.times(shader.number("Emission Strength"))
    return (glow, True) if glow.factor.any() else (shader.value("Base Color"), False)


def _color(shader: Node) -> tuple[Term, bool]:
    if shader.kind == "BSDF_PRINCIPLED":
        return _principled(shader)
    if shader.kind == "EMISSION":
        return shader.value("Color").times(shader.number("Strength")), True
    if shader.kind != "BSDF_DIFFUSE":
        shader.note("is drawn matte")
    return shader.value("Color") if "Color" in shader.node.inputs else Term(np.full(3, DEFAULT_GREY)), False


def _painted(color: Term) -> Surface:
    if color.attribute is not None:
        return Surface(color_attribute=color.attribute)
    if texture := color.texture:
        if texture.kind != "TEX_IMAGE":
            texture.note("is passed over")
        elif path := image_file(texture, ("PNG", "JPEG")):
            _, mapping = texture.source("Vector")
            if mapping.is_output and mapping.name != "UV":
                texture.note("follows the mesh's UV map, not its Vector input")
            return Surface(texture=path)
        return Surface({"color": DEFAULT_GREY})
    return Surface({"color": rgb(color.factor)})


def surface(job: Job, material: Any) -> Surface | None:
    """None if there is nothing to see, as when a mesh only holds a volume."""
    output = output_node(job, material)
    if output is None:
        return Surface({"color": rgb(material.diffuse_color) if material else DEFAULT_GREY})
    if output.node.inputs["Displacement"].is_linked:
        job.note(material, "displacement is left out")
    opacity, solid = 0.0, []
    for shader, weight in output.shaders("Surface"):
        if shader.kind not in CLEAR_SHADERS:
            solid.append((shader, weight))
            opacity += weight * (shader.number("Alpha") if shader.kind == "BSDF_PRINCIPLED" else 1)
        elif shader.kind != "BSDF_TRANSPARENT":
            shader.note("is drawn clear")
    if opacity <= 0:
        return None
    strongest, _ = max(solid, key=lambda pair: pair[1])
    if len(solid) > 1:
        strongest.note("stands for the whole mix of shaders")
    if strongest.kind == "HOLDOUT":
        return Surface({"holdout": True})
    color, glows = _color(strongest)
    found = _painted(color)
    if glows:
        strongest.note("glows, but lights nothing")
        found.keys["style"] = "flat"
    if opacity < 1:
        found.keys["opacity"] = opacity
    return found
