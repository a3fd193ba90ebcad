#pragma once

#include <memory>
#include <span>

#include "surface/placed_part.h"

namespace sfumato {

inline constexpr int kBundleRays = 16;

// Neighbouring rays, each over 0 <= t <= far. A ray whose `far` is not above 0 is left alone.
struct alignas(64) RayBundle {
  float origin[3][kBundleRays];
  float direction[3][kBundleRays];  // Need not be of unit length.
  float far[kBundleRays];
};

// What the rays of a bundle met. Only `solid` has a meaning for a ray that met nothing.
struct alignas(64) HitBundle {
  float face_normal[3][kBundleRays];  // Of unit length, on the side that the ray came from.
  float normal[3][kBundleRays];       // The same, but smooth where the mesh is.
  float color[3][kBundleRays];
  int solid[kBundleRays];  // Index among the tracer's solids, or -1.
  std::uint32_t id[kBundleRays];
};

// One of the surfaces that a ray passes.
struct SurfaceHit {
  double t = 0;
  const PlacedPart* part = nullptr;
  Vec3 face_normal, normal;  // As in a HitBundle.
  Paint paint;
};

// Traces rays against two-sided solids. Safe to use from many threads.
class SolidTracer {
 public:
  virtual ~SolidTracer() = default;

  // Shortens each `far` to the nearest solid, and describes the hits unless `hits` is null.
  virtual void intersect(RayBundle& rays, HitBundle* hits) const = 0;

  // Makes `far` negative for each ray that meets a solid.
  virtual void occlude(RayBundle& rays) const = 0;

  // Appends every surface along one ray, in no order. A ray through an edge or a vertex meets its surface once.
  virtual void find_all(const Ray& ray, double far, std::vector<SurfaceHit>& hits) const = 0;

  // Takes colours from `solids`, which has the same parts in the same places as those that the tracer was made from.
  virtual void recolor(std::span<const Solid> solids) = 0;
};

// Null if there are no such parts.
std::unique_ptr<SolidTracer> make_solid_tracer(std::span<const Solid> solids, PartChoice choice = PartChoice::kOpaque);

}  // namespace sfumato
