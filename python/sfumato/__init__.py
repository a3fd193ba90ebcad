"""Render clouds, fire, fog, scans and see-through meshes on the CPU, from files or from NumPy arrays.

>>> picture = sfumato.render("demo:cloud", size=(640, 360), quality="preview")
>>> picture.save("cloud.png")
"""

from sfumato import _native
from sfumato._exploring import Structure, explore
from sfumato._native import InputError
from sfumato._picture import Picture
from sfumato._renderer import Renderer, render
from sfumato._scene import Scene
from sfumato._waiting import InputWarning

__all__ = ["InputError", "InputWarning", "Picture", "Renderer", "Scene", "Structure", "explore", "render"]
__version__ = _native.version()

for _name in __all__:  # Tracebacks, help and pickles then show the public names.
    globals()[_name].__module__ = __name__
