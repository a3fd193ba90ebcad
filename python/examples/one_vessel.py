"""Pulls one of two like vessels out of a noisy scan, and shows it."""

import numpy as np

import sfumato

i, j, k = np.ogrid[:64, :64, :96]
coil = np.hypot(i - 32 - 16 * np.cos(k / 7), j - 32 - 16 * np.sin(k / 7)) < 6
straight = np.hypot(i - 32, j - 32) < 5
noise = np.random.default_rng(1).normal(0, 15, coil.shape)
scan = (np.where(coil | straight, 300, 40) + noise).astype(np.int16)

vessel = sfumato.explore(scan, voxel_size=0.5, seed_voxel=(16, 32, 22))
print(f"{vessel.millilitres:.2f} ml, with a mean value of {scan[vessel.mask].mean():.0f}")
vessel.save_mask("vessel.nii.gz")
sfumato.render(vessel.scene, size=(360, 360), quality="preview").save("vessel.png")
