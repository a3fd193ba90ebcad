"""Renders the race in a job file with Mitsuba 3."""

import json
import sys
from pathlib import Path

import mitsuba as mi
import numpy as np


def main() -> None:
    job = json.loads(Path(sys.argv[1]).read_text())
    mi.set_variant("scalar_rgb")  # On these divergent paths it is faster than the LLVM back end.
    transform = mi.ScalarTransform4f
    world_from_cube = transform(job["world_from_cube"])
    grid = mi.VolumeGrid(np.ascontiguousarray(np.load(job["array"]).T[..., np.newaxis]))
    width, height = job["size"]
    scene = {
        "type": "scene",
        "integrator": {"type": "volpath", "max_depth": 2},  # Single scattering.
        "camera": {
            "type": "perspective",
            "fov": job["fov"],
            "fov_axis": "y",
            "to_world": transform().look_at(job["position"], job["look_at"], (0, 1, 0)),
            "film": {"type": "hdrfilm", "width": width, "height": height, "rfilter": {"type": "box"}},
            "sampler": {"type": "multijitter", "sample_count": job["samples"]},
        },
        "sun": {
            "type": "directional",
            "direction": job["sun_direction"],
            "irradiance": {"type": "rgb", "value": job["irradiance"]},
        },
        "cloud": {
            "type": "cube",
            "to_world": world_from_cube.translate(0.5).scale(0.5),
            "bsdf": {"type": "null"},
            "interior": {
                "type": "heterogeneous",
                "albedo": 1.0,
                "scale": job["scattering"],
                "has_spectral_extinction": False,
                "sigma_t": {"type": "gridvolume", "grid": grid, "to_world": world_from_cube},
            },
        },
    }
    picture = np.array(mi.render(mi.load_dict(scene)))
    mi.Bitmap(np.nan_to_num(picture, posinf=0)).write(job["picture"])


if __name__ == "__main__":
    main()
