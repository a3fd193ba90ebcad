#pragma once

#include <memory>
#include <vector>

#include "render/tile.h"
#include "stage/stage.h"
#include "surface/solid_tracer.h"

namespace sfumato {

// The judge of the main path: a scalar march in double precision, in which every sample marches on to every light. It
// has no map and no cache, and shares no kernel with the view pass.
class ReferenceIntegrator : public Integrator {
 public:
  // `tracer` is null if there are no solids.
  ReferenceIntegrator(Stage stage, std::shared_ptr<const SolidTracer> tracer);

  void render(const TileRequest& request, TileResult& result) const override;

 private:
  // A medium, an emitter or a box of fog.
  struct Part {
    const Field* field = nullptr;  // Null for the unit box.
    Affine local_from_world;
    Material material;
    Rgb emission;
    const EmissionCurve* curve = nullptr;
    double view_step = 0;  // In the world, like the next.
    double light_step = 0;
  };
  struct Stretch {
    const Part* part;
    Interval t;
  };
  struct Arrival {
    Vec3 to_light;
    Rgb irradiance;
  };
  struct Matter {
    Rgb extinction;
    Rgb source;  // Radiance toward the camera, for each world unit.
  };
  struct Seen {
    Rgb radiance;
    Rgb transmittance = Rgb::all(1);
  };

  Seen trace(const Ray& view, std::vector<RayPiece>* pieces, std::uint64_t& samples) const;
  [[nodiscard]] std::vector<Stretch> find_stretches(const Ray& ray, double far) const;
  [[nodiscard]] Matter matter_at(const Ray& ray, double t, const std::vector<Stretch>& stretches) const;
  [[nodiscard]] double step_at(Vec3 point, double longest) const;
  [[nodiscard]] Rgb shade(Vec3 point, const HitBundle& hit, double distance) const;
  [[nodiscard]] Arrival arrival(const Light& light, Vec3 point) const;
  [[nodiscard]] Rgb transmittance(const Ray& ray, double far) const;

  Stage stage_;
  std::shared_ptr<const SolidTracer> tracer_;
  std::vector<Part> parts_;
};

}  // namespace sfumato
