"""Renders a built-in scene, reads its pixels, and saves it."""

import numpy as np

import sfumato

picture = sfumato.render("demo:cloud", size=(480, 270), quality="preview")
print("mean radiance:", np.asarray(picture)[..., :3].mean())
picture.save("cloud.png")
