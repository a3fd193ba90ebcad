#pragma once

#include <memory>
#include <vector>

#include "light/maps/map_projection.h"
#include "stage/stage.h"
#include "surface/solid_tracer.h"

namespace sfumato {

class LayerMap;

// About `texels_across` squared texels, over the rays of a light that cross both boxes.
MapProjection projection_between(const Light& light, const Box& casters, const Box& receivers, int texels_across);

// The shadows of meshes from one light. It holds the depth of the first opaque one along each ray, for media: surfaces
// trace their own rays to those. The see-through ones are in a LayerMap, which serves both.
class ShadowMap {
 public:
  // Covers the rays that cross both the solids' bounds and the media's, with about `texels_across` squared texels.
  ShadowMap(const Light& light, const Box& solid_bounds, const Box& media_bounds, int texels_across,
            std::shared_ptr<const LayerMap> layers = nullptr);

  // Traces the rays, on all threads, unless that has been done. Returns how many it traced.
  std::size_t trace(const SolidTracer& solids);

  [[nodiscard]] const MapProjection& projection() const { return projection_; }
  [[nodiscard]] const float* depths(int face) const { return depths_[face].get(); }  // Row by row.
  [[nodiscard]] std::size_t texels() const;
  [[nodiscard]] float texels_across() const { return texels_across_; }
  [[nodiscard]] const LayerMap* layers() const { return layers_.get(); }  // Null if no mesh is see-through.

 private:
  MapProjection projection_;
  float texels_across_;
  double start_depth_ = 0;
  std::vector<std::unique_ptr<float[]>> depths_;
  std::shared_ptr<const LayerMap> layers_;
};

}  // namespace sfumato
