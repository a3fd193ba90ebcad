#pragma once

#include <memory>
#include <vector>

#include "light/maps/map_projection.h"
#include "stage/stage.h"
#include "surface/placed_part.h"

namespace sfumato {

// Parts that cast shadows, with what is costly to find out about them.
struct Casters {
  explicit Casters(std::vector<PlacedPart> placed);

  std::vector<PlacedPart> parts;
  std::vector<Box> part_bounds;
  Box bounds;
  double layers = 0;  // At most about this many lie along an average ray through the bounds.
};

// What meshes let through, as a function of depth along each ray from a light: a step down at each layer.
class LayerMap {
 public:
  // A step holds a layer's depth above the transmittance in front of it. Each texel's last lies behind everything.
  static constexpr int kTransmittanceBits = 12;
  static constexpr int kClear = (1 << kTransmittanceBits) - 1;
  static constexpr int kLastDepth = (1 << (31 - kTransmittanceBits)) - 1;
  static constexpr int kSpareSteps = 16;  // After the last, so that this many can be read at once.

  struct Face {
    std::unique_ptr<std::int32_t[]> first_steps;  // Of each texel, row by row.
    std::unique_ptr<std::int32_t[]> steps;
  };

  // Covers the rays that cross `covered`, with about `texels_across` squared texels.
  LayerMap(const Light& light, std::shared_ptr<const Casters> casters, const Box& covered, int texels_across);

  // Rasterises the casters, on all threads, unless that has been done. Returns how many texels it made.
  std::size_t make();

  [[nodiscard]] const MapProjection& projection() const { return projection_; }
  [[nodiscard]] const Face& face(int number) const { return faces_[number]; }
  [[nodiscard]] Vec3f direction() const { return projection_.light_from_world().rows[2]; }
  [[nodiscard]] float least_depth() const { return least_depth_; }
  [[nodiscard]] float codes_per_depth() const { return codes_per_depth_; }
  [[nodiscard]] float texel_size() const { return texel_size_; }  // For rays from a point, at a depth of 1.
  [[nodiscard]] std::size_t bytes() const { return bytes_; }

 private:
  Face make_face(const MapFace& face, std::size_t& bytes) const;

  std::shared_ptr<const Casters> casters_;
  Affine light_from_world_;
  MapProjection projection_;
  float least_depth_ = 0;
  float codes_per_depth_ = 1;
  float texel_size_ = 0;
  std::vector<Face> faces_;
  std::size_t bytes_ = 0;
};

// From directions all round, for ambient occlusion and for the sky's light among see-through meshes.
struct AmbientMaps {
  using Set = std::vector<std::shared_ptr<const LayerMap>>;  // Empty unless it is needed.
  Set of_all, of_see_through;
};

}  // namespace sfumato
