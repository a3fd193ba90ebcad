#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "render/reference/reference_scan.h"
#include "stage/stage.h"
#include "surface/solid_tracer.h"

namespace sfumato {

inline Rgb exp_negative(Rgb x) { return {std::exp(-x.x), std::exp(-x.y), std::exp(-x.z)}; }

// `cosine` is 1 for light that goes straight on.
double phase_of(const Material& material, double cosine);

// What is where in a stage, by brute force: scalar, in double precision, with no map and no cache. Rays have unit
// speed.
class ReferenceWorld {
 public:
  // A medium, an emitter, a box of fog or a scan.
  struct Part {
    const Field* field = nullptr;  // Null for the unit box and for a scan.
    Affine local_from_world;
    Material material;
    Rgb emission;
    const EmissionCurve* curve = nullptr;
    double view_step = 0;  // In the world, like the next.
    double light_step = 0;
    const ReferenceScan* scan = nullptr;
  };
  struct Stretch {
    const Part* part;
    Interval t;
  };
  struct Matter {
    Rgb extinction;
    Rgb emission;  // Radiance for each world unit. An unshaded scan has nothing else.
    std::vector<std::pair<const Material*, double>> scatterers;  // With their densities.
    std::vector<std::pair<const ReferenceScan*, ReferenceScan::Point>> shaded_scans;
  };
  struct Arrival {
    Vec3 to_light;
    Rgb irradiance;
    double distance = kInfinity;
  };
  struct Hit {
    double t;
    const Solid* solid;
    Vec3 face_normal, normal;  // On the ray's side.
    Rgb color;
    Vec3 lifted;  // The point, just off the surface.
  };

  // `tracer` is null if there are no opaque meshes.
  ReferenceWorld(Stage stage, std::shared_ptr<const SolidTracer> tracer);
  ReferenceWorld(const ReferenceWorld&) = delete;
  ReferenceWorld& operator=(const ReferenceWorld&) = delete;

  [[nodiscard]] const Stage& stage() const { return stage_; }
  [[nodiscard]] const std::vector<ReferenceScan>& scans() const { return scans_; }

  [[nodiscard]] std::optional<Hit> first_solid(const Ray& ray) const;
  // Opaque and see-through, in no order. This ray may have any speed.
  [[nodiscard]] std::vector<SurfaceHit> surfaces_along(const Ray& ray) const;
  [[nodiscard]] std::vector<SurfaceHit> see_through_along(const Ray& ray, double far) const;
  [[nodiscard]] std::vector<Stretch> find_stretches(const Ray& ray, double far) const;

  // The step of a march that starts at `t`, or at the next part after it. It ends where any part begins or ends, and is
  // empty once there are no more.
  [[nodiscard]] Interval next_step(const Ray& ray, double t, const std::vector<Stretch>& stretches) const;
  [[nodiscard]] Matter matter_at(const Ray& ray, double t, const std::vector<Stretch>& stretches) const;

  [[nodiscard]] static Arrival unshadowed(const Light& light, Vec3 point);
  [[nodiscard]] Arrival arrival(const Light& light, Vec3 point) const;

  // Of all that casts shadows.
  [[nodiscard]] Rgb transmittance(const Ray& ray, double far) const;
  [[nodiscard]] double through_meshes(const Ray& ray, double far) const;

 private:
  Stage stage_;
  std::shared_ptr<const SolidTracer> tracer_;
  std::unique_ptr<const SolidTracer> see_through_;  // Null if there are no such meshes.
  std::vector<ReferenceScan> scans_;
  std::vector<Part> parts_;
};

}  // namespace sfumato
