"""Sfumato as a render engine. The add-on only translates the scene; the `sfumato` program renders it."""

from . import engine, export, panels, settings

# Blender 4.2 and later read blender_manifest.toml instead.
bl_info = {
    "name": "Sfumato",
    "description": "Fast, noise-free rendering of clouds, smoke, fire and light shafts on the CPU",
    "version": (0, 1, 0),
    "blender": (3, 4, 0),
    "location": "Render Properties > Render Engine",
    "category": "Render",
}

_PARTS = (settings, engine, panels, export)


def register() -> None:
    for part in _PARTS:
        part.register()


def unregister() -> None:
    for part in reversed(_PARTS):
        part.unregister()
