"""The file behind a texture node."""

from collections.abc import Collection
from pathlib import Path

import bpy

from .nodes import Node

SUFFIXES = {"PNG": ".png", "JPEG": ".jpg", "HDR": ".hdr", "OPEN_EXR": ".exr"}


def image_file(texture: Node, formats: Collection[str]) -> str | None:
    """None, with a note, unless the node shows a still picture in one of these of Blender's formats."""
    image = texture.node.image and texture.node.image.original
    if image is None or image.source != "FILE":
        texture.note("is left out, since it needs a still picture that has been saved")
        return None
    path = Path(bpy.path.abspath(image.filepath, library=image.library)).resolve()
    if not image.packed_file and not path.is_file():
        texture.note(f"is left out, since {path} is missing")
        return None
    suffix = path.suffix.lower().replace(".jpeg", ".jpg") or SUFFIXES.get(image.file_format, "")
    wanted = [SUFFIXES[name] for name in formats]
    if suffix not in wanted:
        texture.note(f"is left out; save its picture as {' or '.join(wanted)}")
        return None
    if image.packed_file:
        return texture.job.store.file(image, image.packed_file.size, suffix, lambda: bytes(image.packed_file.data))
    return str(path)
