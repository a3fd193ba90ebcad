#pragma once

#include <memory>
#include <vector>

#include "light/light_passes.h"
#include "render/light_culling.h"
#include "render/quality.h"
#include "render/tile.h"

namespace sfumato {

struct LayerView;

// The main path: marches each tile front to back through solids, volumes and fog, on the best instruction set.
class ViewPass : public Integrator {
 public:
  // All that the kernels read.
  struct View {
    LitStage stage;
    ViewPlan plan;
    std::vector<Solid> solids;
    std::shared_ptr<const SolidTracer> tracer;  // Null if there are no opaque meshes.
    std::shared_ptr<const LayerView> layers;    // Null if the tracer finds all that the camera sees of the meshes.
    LightBlocks lights;
    std::vector<Interval> volume_depths;  // The bounds of a wide tile's rays alone may never leave a volume.
    std::vector<Interval> scan_depths;
  };

  ViewPass(const Stage& stage, LitStage lit, const ViewPlan& plan, std::shared_ptr<const SolidTracer> tracer);

  void render(const TileRequest& request, TileResult& result) const override;

 private:
  View view_;
};

}  // namespace sfumato
