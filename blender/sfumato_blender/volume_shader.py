"""From volume shaders to scattering, absorption and emission, by the formulas of Cycles."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .job import Json, rgb
from .nodes import Node, Term

# Cycles gives a black body a luminance of σT⁴/π in megawatts. Sfumato asks for the luminance of 2000 K.
LUMINANCE_OF_2000_K = 5.670373e-8 * 2000**4 / math.pi * 1e-6


@dataclass
class Medium:
    """Per unit of length where its grid is 1; with no grid, everywhere in the object."""

    grid: str | None
    scattering: Any = field(default_factory=lambda: np.zeros(3))
    absorption: Any = field(default_factory=lambda: np.zeros(3))
    anisotropy: float = 0
    emission: Any = field(default_factory=lambda: np.zeros(3))
    kelvin_per_unit: float | None = None  # Makes the grid a temperature, and `emission` the tint at 2000 K.

    def keys(self, scale: float = 1) -> Json:
        keys: Json = {"scattering": rgb(self.scattering * scale), "absorption": rgb(self.absorption * scale)}
        keys["anisotropy"] = min(max(self.anisotropy, -0.99), 0.99)
        if self.emission.any():
            keys["emission"] = {"color": rgb(self.emission * scale)}
            if self.grid is not None:
                keys["emission"]["grid"] = self.grid
            if self.kelvin_per_unit:
                keys["emission"]["blackbody"] = {"kelvin_per_unit": self.kelvin_per_unit, "intensity": 1}
        return keys if self.grid is None else {"grid": self.grid, **keys}


def default_media(grids: Collection[str]) -> list[Medium]:
    """For a volume with no material: a Principled Volume as it comes."""
    return [Medium("density", np.full(3, 0.5), np.full(3, 0.5))] if "density" in grids else []


def _amount(shader: Node, name: str, grids: Collection[str]) -> Term:
    """An input that may follow a grid."""
    term = shader.value(name)
    if term.texture:
        term.texture.note("is passed over")
    if term.attribute is not None and term.attribute not in grids:
        shader.note(f'takes its {name} from "{term.attribute}", and there is no such grid')
        return Term(np.zeros(3))
    return Term(np.maximum(term.factor, 0), term.attribute)


def _times_attribute(shader: Node, name: str, grids: Collection[str]) -> Term:
    """An input of a Principled Volume, with the grid that the node itself names for it."""
    term, attribute = _amount(shader, name, grids), shader.node.inputs[f"{name} Attribute"].default_value
    if attribute in grids:
        if term.attribute is not None:
            shader.note(f'multiplies two grids for its {name}; only "{term.attribute}" is used')
        return Term(term.factor, term.attribute or attribute)
    if attribute and grids and term.attribute is None and term.factor.any():
        shader.note(f'names the grid "{attribute}"; choose from {", ".join(grids)}')
        return Term(np.zeros(3))
    return term


def _emission(shader: Node, strength_name: str, color_name: str, grids: Collection[str]) -> Medium:
    strength = _amount(shader, strength_name, grids)
    return Medium(strength.attribute, emission=strength.factor * shader.color(color_name))


def _principled(shader: Node, grids: Collection[str]) -> Iterable[Medium]:
    density, color = _times_attribute(shader, "Density", grids), shader.color("Color")
    absorbed = np.maximum(1 - color, 0) * np.maximum(1 - np.sqrt(np.maximum(shader.color("Absorption Color"), 0)), 0)
    yield Medium(density.attribute, density.factor * color, density.factor * absorbed, shader.number("Anisotropy"))
    yield _emission(shader, "Emission Strength", "Emission Color", grids)
    if shader.node.inputs["Color Attribute"].default_value:
        shader.note("is drawn without its Color Attribute")
    if (intensity := shader.number("Blackbody Intensity")) > 0:
        kelvin = _times_attribute(shader, "Temperature", grids)
        if kelvin.attribute is None:
            shader.note("needs a temperature grid to glow as a black body")
        elif kelvin.factor.any():
            tint = shader.color("Blackbody Tint") * intensity * LUMINANCE_OF_2000_K
            yield Medium(kelvin.attribute, emission=tint, kelvin_per_unit=float(kelvin.factor.mean()))


def _media(shader: Node, grids: Collection[str]) -> Iterable[Medium]:
    if shader.kind == "PRINCIPLED_VOLUME":
        yield from _principled(shader, grids)
    elif shader.kind == "VOLUME_SCATTER":
        if getattr(shader.node, "phase", "HENYEY_GREENSTEIN") != "HENYEY_GREENSTEIN":
            shader.note("scatters as Henyey-Greenstein")
        density = _amount(shader, "Density", grids)
        anisotropy = shader.number("Anisotropy") if "Anisotropy" in shader.node.inputs else 0
        yield Medium(density.attribute, scattering=density.factor * shader.color("Color"), anisotropy=anisotropy)
    elif shader.kind == "VOLUME_ABSORPTION":
        density = _amount(shader, "Density", grids)
        yield Medium(density.attribute, absorption=density.factor * np.maximum(1 - shader.color("Color"), 0))
    elif shader.kind == "EMISSION":
        yield _emission(shader, "Strength", "Color", grids)
    else:
        shader.note("is left out of the volume")


def _absorb(into: Medium, other: Medium) -> bool:
    """Adds one medium to another if one can stand for both, which is quicker to render."""
    scatter_differently = into.scattering.any() and other.scattering.any() and into.anisotropy != other.anisotropy
    if into.grid != other.grid or into.kelvin_per_unit or other.kelvin_per_unit or scatter_differently:
        return False
    if other.scattering.any():
        into.anisotropy = other.anisotropy
    into.scattering += other.scattering
    into.absorption += other.absorption
    into.emission += other.emission
    return True


def media(output: Node, grids: Collection[str] = ()) -> list[Medium]:
    """What the Volume input of an output node makes of an object with these grids."""
    found: list[Medium] = []
    for shader, weight in output.shaders("Volume"):
        for medium in _media(shader, grids):
            parts = medium.scattering, medium.absorption, medium.emission
            for part in parts:
                part *= weight
            if np.any(parts) and not any(_absorb(earlier, medium) for earlier in found):
                found.append(medium)
    return found
