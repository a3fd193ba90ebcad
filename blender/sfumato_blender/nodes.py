"""Reads shader node trees, as far as they are sums of shaders whose inputs are a constant times one attribute."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .job import Job


@dataclass(frozen=True)
class Term:
    """A colour, perhaps times a named attribute or grid, or times a texture node."""

    factor: Any
    attribute: str | None = None
    texture: "Node | None" = None

    @property
    def varies(self) -> bool:
        return self.attribute is not None or self.texture is not None

    def times(self, factor: Any) -> "Term":
        return replace(self, factor=self.factor * factor)


def _constant(value: Any) -> Term:
    return Term(np.full(3, float(value)) if isinstance(value, int | float) else np.array(value[:3], float))


@dataclass(frozen=True)
class Node:
    """A node, seen through the groups that hold it. What cannot be read is noted against the material or world."""

    job: Job
    owner: Any
    node: Any
    group: "Node | None" = None

    @property
    def kind(self) -> str:
        return str(self.node.type)

    def note(self, text: str) -> None:
        self.job.note(self.owner, f'the node "{self.node.label or self.node.name}" {text}')

    def source(self, name: str | int) -> "tuple[Node, Any]":
        """The node and output that feed an input, past reroutes, muted nodes and groups; or else the last input."""
        return self._follow(self.node.inputs[name])

    def value(self, name: str | int) -> Term:
        """Where the nodes behind an input cannot be read, this is the value that it has when nothing is linked."""
        return self._linked_value(self.node.inputs[name]) or _constant(self.node.inputs[name].default_value)

    def color(self, name: str | int) -> Any:
        """An input that must be the same everywhere."""
        term = self.value(name)
        if term.varies:
            self.note(f"cannot vary its {self.node.inputs[name].name} from place to place")
            return _constant(self.node.inputs[name].default_value).factor
        return term.factor

    def number(self, name: str | int) -> float:
        return float(self.color(name).mean())

    def shaders(self, name: str | int, weight: float = 1) -> "Iterator[tuple[Node, float]]":
        """The shaders that are added and mixed into an input, each with its weight."""
        source, socket = self.source(name)
        if not socket.is_output or weight <= 0:
            return
        if source.kind == "ADD_SHADER":
            yield from source.shaders(0, weight)
            yield from source.shaders(1, weight)
        elif source.kind == "MIX_SHADER":
            share = min(max(source.number(0), 0), 1)
            yield from source.shaders(1, weight * (1 - share))
            yield from source.shaders(2, weight * share)
        else:
            yield source, weight

    def _follow(self, socket: Any) -> "tuple[Node, Any]":
        link = next((link for link in socket.links if link.is_valid and not link.is_muted), None)
        if link is None:
            return self, socket
        source, output = replace(self, node=link.from_node), link.from_socket
        if source.node.mute:
            passed = [inner.from_socket for inner in source.node.internal_links if inner.to_socket == output]
            return source._follow(passed[0]) if passed and passed[0].is_linked else (self, socket)
        if source.kind == "REROUTE":
            return source.source(0) if source.node.inputs[0].is_linked else (self, socket)
        beyond = self.group if source.kind == "GROUP_INPUT" else None
        if source.kind == "GROUP" and source.node.node_tree:
            ends = (n for n in source.node.node_tree.nodes if n.type == "GROUP_OUTPUT" and n.is_active_output)
            beyond = next((replace(self, node=end, group=source) for end in ends), None)
        for inner in beyond.node.inputs if beyond else ():
            if beyond and inner.identifier == output.identifier:
                return beyond._follow(inner)
        return source, output

    def _linked_value(self, given: Any) -> Term | None:
        source, socket = self._follow(given)
        if not socket.is_output or source.kind in ("VALUE", "RGB"):
            return _constant(socket.default_value) if hasattr(socket, "default_value") else None
        if source.kind == "ATTRIBUTE" and source.node.attribute_type == "GEOMETRY":
            return Term(np.ones(3), attribute=source.node.attribute_name)
        if source.kind == "VERTEX_COLOR" and socket.name == "Color":
            return Term(np.ones(3), attribute=source.node.layer_name)
        if source.kind == "VOLUME_INFO":
            return Term(np.ones(3), attribute=socket.name.lower())
        if source.kind in ("TEX_IMAGE", "TEX_ENVIRONMENT", "TEX_SKY") and socket.name == "Color":
            return Term(np.ones(3), texture=source)
        if source.kind == "MATH" and (term := source._arithmetic()):
            return term
        source.note("is passed over")
        inner = (source._linked_value(other) for other in source.node.inputs if other.enabled and other.is_linked)
        return next((term for term in inner if term and term.varies), None)

    def _arithmetic(self) -> Term | None:
        operation, first, second = self.node.operation, self.value(0), self.value(1)
        if operation == "MULTIPLY" and not (first.varies and second.varies):
            term = second.times(first.factor) if second.varies else first.times(second.factor)
        elif operation == "DIVIDE" and not second.varies:
            term = first.times(1 / second.factor if second.factor.all() else 0)
        elif operation in ("ADD", "SUBTRACT") and not (first.varies or second.varies):
            term = Term(first.factor + second.factor * (1 if operation == "ADD" else -1))
        else:
            return None
        if self.node.use_clamp and term.varies:
            self.note("is not clamped")
        return Term(term.factor.clip(0, 1)) if self.node.use_clamp and not term.varies else term


def output_node(job: Job, owner: Any) -> Node | None:
    """Of a material, world or light, as Cycles would choose it; None if it uses no nodes."""
    node = owner.node_tree.get_output_node("CYCLES") if owner and owner.node_tree and owner.use_nodes else None
    return Node(job, owner, node) if node else None
