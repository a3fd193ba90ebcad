#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "light/light_source.h"
#include "light/lit_volume.h"
#include "light/maps/solid_shadows.h"
#include "light/memo.h"
#include "light/scan/scan_passes.h"
#include "light/smooth/smooth_plan.h"

namespace sfumato {

// How finely a stage is lit.
struct LightPlan {
  struct ForMedium {
    int refinement = 1;
    MapSettings map;
  };
  std::vector<ForMedium> media;
  std::vector<int> emitter_refinements;
  ScanPlan scans;
  SmoothPlan smooth;
  int shadow_map_texels_across = 1024;
  bool keep_fine_light = true;
};

// A stage as the view pass needs it.
struct LitStage {
  Lighting lighting;
  std::vector<std::shared_ptr<LitVolume>> volumes;
  std::vector<std::shared_ptr<LitScan>> scans;
  AmbientMaps ambient_maps;
};

// Holds every light pass by what it depends on, so that a frame redoes only those that a change has touched.
class LightPasses {
 public:
  // Finds or sets up a stage's passes; this does none of their work. No medium or emitter may be empty, and `solids`
  // is null if no mesh is opaque.
  LitStage prepare(const Stage& stage, const LightPlan& plan, const std::shared_ptr<SolidTracer>& solids);

  // Drops the passes that no stage has been prepared with since the last call.
  void sweep();

  // Traces the shadow maps that are new. `carry_on` is asked between maps, from any thread.
  void trace_shadow_maps(const std::function<bool()>& carry_on);

  // Finds the smooth light where that is new, once the shadow maps are traced. Throws Cancelled.
  void solve_smooth_light(const std::function<bool()>& carry_on);

  // Frees passes, the cheapest to redo first, until they hold no more than this. They come back when looked up.
  void release(std::int64_t bytes_to_keep);

  [[nodiscard]] Ledger& ledger() { return ledger_; }
  [[nodiscard]] std::int64_t shadow_map_bytes() const;

 private:
  Occluder prepare_occluder(const Light& light, const Medium& medium, const MapSettings& settings,
                            bool multiple_scattering);
  std::shared_ptr<SmoothLight> prepare_smooth(const Stage& stage, const std::vector<Medium>& proxies,
                                              const std::vector<LightSource>& sources, const SmoothPlan& plan,
                                              const std::shared_ptr<SolidTracer>& solids);
  std::shared_ptr<LitVolume> prepare_medium(const Medium& medium, int refinement, const Lighting& lighting,
                                            Dependencies light_dependencies);
  std::shared_ptr<LitVolume> prepare_emitter(const Emitter& emitter, int refinement);

  Ledger ledger_;
  SolidShadows solid_shadows_;
  Memo<TransmittanceMap> transmittance_maps_;
  Memo<ShadowBricks> shadow_bricks_;
  Memo<SmoothLight> smooth_lights_;
  Memo<LitVolume> volumes_;
  ScanPasses scans_{ledger_};
};

}  // namespace sfumato
