#pragma once

#include <memory>
#include <vector>

#include "render/reference/reference_surfaces.h"
#include "render/tile.h"

namespace sfumato {

// The judge of the main path: a scalar march in double precision, in which every sample marches on to every light. It
// has no map and no cache, and shares no kernel with the view pass.
class ReferenceIntegrator : public Integrator {
 public:
  // `tracer` is null if there are no opaque meshes.
  ReferenceIntegrator(Stage stage, std::shared_ptr<const SolidTracer> tracer)
      : world_(std::move(stage), std::move(tracer)), setting_(world_.stage()) {}

  void render(const TileRequest& request, TileResult& result) const override;

 private:
  struct Seen {
    Rgb radiance;
    Rgb transmittance = Rgb::all(1);
  };

  Seen trace(const Ray& view, std::vector<ShadedSurface> sheets, std::vector<RayPiece>* pieces,
             std::uint64_t& samples) const;
  // Puts the slices and projections of scans among the meshes. Returns the depth at which the ray ends.
  double add_scan_sheets(const Ray& view, std::vector<ShadedSurface>& sheets) const;
  // Radiance back along the ray, for each world unit.
  [[nodiscard]] Rgb source_of(const ReferenceWorld::Matter& matter, Vec3 point, Vec3 view) const;

  ReferenceWorld world_;
  PathTracer paths_{world_};
  StyleSetting setting_;
};

}  // namespace sfumato
