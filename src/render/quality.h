#pragma once

#include <cstdint>

#include "light/light_passes.h"
#include "sfumato/render_options.h"
#include "stage/stage.h"

namespace sfumato {

// How finely the view pass marches.
struct ViewPlan {
  int plane_stride = 1;  // Marches every so many planes of a lattice: 1, 2, 4 or 8.
  float cutoff = 1e-4F;  // A ray ends once its transmittance is below this.
  FogSpacing spacing = FogSpacing::kProjective;
  // In uniform fog, for each light. A ray that sweeps across all of a light's map takes the most.
  float least_fog_samples = 16;
  float most_fog_samples = 128;
  float smooth_fog_samples = 32;  // The most, for a light that nothing shadows or patterns.
  int fog_samples_per_ray = 0;    // If above 0, the count for every ray instead.
  double scan_plane_spacing = 1;  // Steps through a scan, in its planes: a power of two.
};

// What a quality means for one stage, with the stage's own settings applied.
struct Plan {
  LightPlan light;
  ViewPlan view;
  std::int64_t cache_bytes = 0;  // For transmittance maps and bricks.
};

Plan make_plan(const Stage& stage, Quality quality);

}  // namespace sfumato
