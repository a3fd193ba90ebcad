#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

namespace sfumato {

enum class Quality {
  kDraft,      ///< For interaction: may lower the resolution and coarsen grids.
  kPreview,    ///< Every pixel, about one sample per voxel.
  kFinal,      ///< Finer sampling, and anti-aliased edges.
  kReference,  ///< Brute force: every sample marches to every light.
};

/// Told the fraction done, never from two threads at once. Returning false stops the frame with Cancelled.
using ProgressCallback = std::function<bool(double fraction)>;

/// A rectangle of pixels, counted from the top left.
struct Region {
  int x = 0, y = 0;
  int width = 0, height = 0;
};

struct RenderOptions {
  Quality quality = Quality::kFinal;
  bool deep = false;  ///< Also record deep samples.
  int threads = 0;    ///< The most to use; 0 is every core.
  ProgressCallback progress;
  std::optional<Region> region;  ///< Render only this part. Its pixels are exactly those of the whole picture.
};

/// What a frame cost.
struct FrameStats {
  double load_seconds = 0;
  double light_seconds = 0;
  double view_seconds = 0;
  std::uint64_t view_samples = 0;       ///< Steps of view rays through media.
  std::uint64_t map_texels_built = 0;   ///< Light rays traced for this frame; 0 if every map was remembered.
  std::uint64_t bricks_shadowed = 0;    ///< Bricks into which a map was decoded for this frame.
  std::uint64_t map_bytes = 0;          ///< Held by transmittance and shadow maps.
  std::uint64_t light_cache_bytes = 0;  ///< Held by lit bricks.
  double cones_per_pixel = 0;           ///< Mean number of lights whose reach a view ray crosses in uniform fog.
  int threads = 0;
  std::string simd;  ///< The instruction set: "scalar", "avx2", "avx512", ...
};

}  // namespace sfumato
