"""From surface shaders to a colour, an opacity and a style."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .images import image_file
from .job import Job, Json, rgb
from .nodes import Node, Term, output_node

DEFAULT_GREY = 0.8
METALS = ("BSDF_GLOSSY", "BSDF_ANISOTROPIC")
CLEAR_SHADERS = ("BSDF_TRANSPARENT", "BSDF_GLASS", "BSDF_REFRACTION")


@dataclass
class Surface:
    keys: Json = field(default_factory=dict)
    texture: str | None = None  # A picture's path.
    color_attribute: str | None = None  # Empty for the mesh's default one.
    gloss: tuple[float, float] | None = None  # Metallic and roughness.


def _named(shader: Node, in_blender_4: str, before: str) -> str:
    return in_blender_4 if in_blender_4 in shader.node.inputs else before


def _gloss(shader: Node) -> tuple[float, float] | None:
    if shader.kind == "BSDF_PRINCIPLED":
        metallic = shader.number("Metallic")
        if metallic <= 0 and shader.number(_named(shader, "Specular IOR Level", "Specular")) <= 0:
            return None
    elif shader.kind in METALS:
        metallic = 1
    else:
        return None
    return min(max(metallic, 0), 1), min(max(shader.number("Roughness"), 0), 1)


def _principled(shader: Node) -> tuple[Term, bool]:
    """Its colour, and whether that is a glow."""
    if shader.number(_named(shader, "Transmission Weight", "Transmission")) > 0:
        shader.note("is drawn without its transmission; lower its Alpha to see through it")
    glow = shader.value(_named(shader, "Emission Color", "Emission"))
    glow = glow.times(shader.number("Emission Strength"))
    return (glow, True) if glow.factor.any() else (shader.value("Base Color"), False)


def _color(shader: Node) -> tuple[Term, bool]:
    if shader.kind == "BSDF_PRINCIPLED":
        return _principled(shader)
    if shader.kind == "EMISSION":
        return shader.value("Color").times(shader.number("Strength")), True
    if shader.kind not in ("BSDF_DIFFUSE", *METALS):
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
    if "Normal" in strongest.node.inputs and strongest.node.inputs["Normal"].is_linked:
        strongest.note("is drawn without its bump or normal map")
    if glows:
        strongest.note("glows, but lights nothing")
        found.keys["style"] = "flat"
    else:
        found.gloss = _gloss(strongest)
    if opacity < 1:
        found.keys["opacity"] = opacity
    return found
