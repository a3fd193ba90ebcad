#pragma once

#include <functional>
#include <memory>

#include "light/maps/layer_map.h"
#include "light/maps/shadow_map.h"
#include "light/memo.h"

namespace sfumato {

// Holds the shadows of meshes by what they depend on, which is never the camera.
class SolidShadows {
 public:
  // The next two calls are then about this stage. `opaque` is null if it has no opaque part.
  void set_stage(const Stage& stage, std::shared_ptr<const SolidTracer> opaque);

  // Null if the light needs none. It is not ready until `make_maps` has been called.
  std::shared_ptr<const ShadowMap> map_of(const Light& light, int texels_across);
  AmbientMaps ambient_maps();

  // Drops the maps that have not been asked for since the last call.
  void sweep();

  // Makes those that are new, and returns how many texels they have. `carry_on` is asked between maps, from any thread.
  std::uint64_t make_maps(const std::function<bool()>& carry_on);

  [[nodiscard]] std::int64_t bytes() const;

 private:
  struct Traced {
    ShadowMap map;
    std::shared_ptr<const SolidTracer> opaque;
  };

  std::shared_ptr<const Casters> casters_of(std::vector<PlacedPart> parts);
  std::shared_ptr<const LayerMap> layer_map(const Light& light, const std::shared_ptr<const Casters>& casters,
                                            const Box& covered, int texels_across);
  AmbientMaps::Set all_round(const std::shared_ptr<const Casters>& casters);

  // Of the present stage. Each pointer is null where there is nothing to shadow with.
  std::shared_ptr<const SolidTracer> opaque_;
  std::shared_ptr<const Casters> see_through_, all_;
  Box solid_bounds_, media_bounds_;
  double steps_per_texel_ = 1;  // That a layer map can afford at the resolution that it is offered.
  bool dims_sky_ = false;
  int ambient_texels_across_ = 0;

  Memo<Casters> casters_;
  Memo<LayerMap> layer_maps_;
  Memo<Traced> shadow_maps_;
};

}  // namespace sfumato
