#pragma once

#include <random>

#include "render/reference/reference_world.h"
#include "render/sky_sampler.h"

namespace sfumato {

// Whether the reference march leaves any of a stage's light to the path tracer.
inline bool needs_paths(const Stage& stage) { return stage.multiple_scattering || !stage.environments.empty(); }

// The judge of the smooth light. From points on the reference march, it follows random paths to the environments and,
// with multiple scattering, through the media to the lights and the fire. A solid ends a path.
class PathTracer {
 public:
  using Random = std::mt19937_64;
  static constexpr int kPathsPerRay = 32;

  explicit PathTracer(const ReferenceWorld& world);

  // Each ray from the camera has a sequence of its own. It is empty if the stage needs no paths.
  [[nodiscard]] std::optional<Random> random_for(const Ray& view) const;

  // The radiance that matter sends back along `view` for each world unit, but for what comes straight from the lights.
  // `seen_length` is the length that it stands for, dimmed on the way to the camera; paths are spent by that.
  Rgb scattered(const ReferenceWorld::Matter& matter, Vec3 point, Vec3 view, Rgb seen_length, Random& random) const;

  // The same for a white matte surface.
  Rgb reflected(Vec3 point, Vec3 normal, Random& random) const;

  // What shows behind everything, if the environments do.
  [[nodiscard]] std::optional<Rgb> backdrop(Vec3 toward) const;

 private:
  // Where a path turns. It is a matte surface if it has a normal, and it scatters evenly if it has no material.
  struct Vertex {
    Vec3 point;
    Vec3 heading;  // Of the path, which runs against the light.
    const Material* material = nullptr;
    std::optional<Vec3> normal;

    [[nodiscard]] double density(Vec3 toward) const;
    [[nodiscard]] Vec3 draw(Random& random) const;
  };
  struct Collision {
    double t = kInfinity;
    const ReferenceWorld::Part* part = nullptr;  // Null at a solid, and where the ray gets through.
  };

  Rgb mean_of_paths(const Vertex& first, double expected_paths, Random& random) const;
  Rgb follow(Vertex vertex, int channel, Random& random) const;
  Collision collide(const Ray& ray, double far, int channel, Random& random, Rgb* emitted = nullptr) const;
  Rgb from_lights(const Vertex& vertex, int channel, Random& random) const;
  Rgb from_environments(const Vertex& vertex, int channel, Random& random) const;

  const ReferenceWorld& world_;
  std::vector<SkySampler> skies_;
  bool grey_ = true;  // Whether one path will do for all three colours.
};

}  // namespace sfumato
