#pragma once

#include <memory>
#include <vector>

#include "light/map_projection.h"
#include "stage/stage.h"
#include "surface/solid_tracer.h"

namespace sfumato {

// The depth of the first solid along each ray from a light. It shadows media; surfaces trace their own rays.
class ShadowMap {
 public:
  // Covers the rays that cross both the solids' bounds and the media's, with about `texels_across` squared texels.
  ShadowMap(const Light& light, const Box& solid_bounds, const Box& media_bounds, int texels_across);

  // Traces the rays, on all threads, unless that has been done. Returns how many it traced.
  std::size_t trace(const SolidTracer& solids);

  [[nodiscard]] const MapProjection& projection() const { return projection_; }
  [[nodiscard]] const float* depths(int face) const { return depths_[face].get(); }  // Row by row.
  [[nodiscard]] std::size_t texels() const;
  [[nodiscard]] float texels_across() const { return texels_across_; }

 private:
  MapProjection projection_;
  float texels_across_;
  double start_depth_ = 0;
  std::vector<std::unique_ptr<float[]>> depths_;
};

}  // namespace sfumato
