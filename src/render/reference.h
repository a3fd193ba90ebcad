#pragma once

#include <memory>
#include <vector>

#include "render/path_tracer.h"
#include "render/tile.h"

namespace sfumato {

// The judge of the main path: a scalar march in double precision, in which every sample marches on to every light. It
// has no map and no cache, and shares no kernel with the view pass.
class ReferenceIntegrator : public Integrator {
 public:
  // `tracer` is null if there are no solids.
  ReferenceIntegrator(Stage stage, std::shared_ptr<const SolidTracer> tracer)
      : world_(std::move(stage), std::move(tracer)) {}

  void render(const TileRequest& request, TileResult& result) const override;

 private:
  struct Seen {
    Rgb radiance;
    Rgb transmittance = Rgb::all(1);
  };

  Seen trace(const Ray& view, std::vector<RayPiece>* pieces, std::uint64_t& samples) const;
  // By rising depth.
  [[nodiscard]] std::vector<RaySheet> find_sheets(const Ray& ray, double far) const;
  // Radiance back along the ray, for each world unit.
  [[nodiscard]] Rgb source_of(const ReferenceWorld::Matter& matter, Vec3 point, Vec3 view) const;
  [[nodiscard]] Rgb shade(const ReferenceWorld::Hit& hit) const;

  ReferenceWorld world_;
  PathTracer paths_{world_};
};

}  // namespace sfumato
