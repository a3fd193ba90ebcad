#include "light/maps/solid_shadows.h"

#include <tbb/parallel_for_each.h>

#include "light/light_source.h"

namespace sfumato {

namespace {

constexpr int kAmbientDirections = 48;
constexpr int kAmbientTexelsAcross = 256;

// A floor cannot hide any of itself, so its maps need only cover what stands on it.
Box bounds_without_floor(const Casters& casters) {
  const auto largest = std::ranges::max_element(casters.part_bounds, {}, &Box::radius);
  if (casters.parts.size() == 1 || least(largest->size()) > 1e-6 * largest->radius()) return casters.bounds;
  Box bounds;
  for (const Box& box : casters.part_bounds) {
    if (&box != &*largest) bounds.include(box);
  }
  return bounds;
}

}  // namespace

void SolidShadows::set_stage(const Stage& stage, std::shared_ptr<const SolidTracer> opaque) {
  solid_bounds_ = solid_bounds(stage);
  media_bounds_ = media_bounds(stage);
  opaque_ = media_bounds_.empty() ? nullptr : std::move(opaque);
  const auto is_lit = [](const Solid& solid) { return !solid.unlit && !solid.holdout; };
  std::vector<PlacedPart> layers;
  if (!media_bounds_.empty() || std::ranges::any_of(stage.solids, is_lit)) {
    layers = placed_parts(stage.solids, PartChoice::kSeeThrough);
    std::erase_if(layers, [](const PlacedPart& part) { return part.opacity == 0; });
  }
  see_through_ = casters_of(std::move(layers));
  const bool occludes = greatest(stage.ambient) > 0 && std::ranges::any_of(stage.solids, &Solid::ambient_occlusion);
  dims_sky_ = see_through_ != nullptr && !stage.environments.empty();
  all_ = occludes || dims_sky_ ? casters_of(placed_parts(stage.solids, PartChoice::kAll)) : nullptr;
  steps_per_texel_ = stage.shadows.memory_mb ? 1 : stage.shadows.resolution ? 32 : 4;
  ambient_texels_across_ = stage.shadows.resolution ? std::max(*stage.shadows.resolution / 4, 8) : kAmbientTexelsAcross;
}

std::shared_ptr<const Casters> SolidShadows::casters_of(std::vector<PlacedPart> parts) {
  if (parts.empty()) return nullptr;
  Dependencies dependencies;
  for (const PlacedPart& part : parts) dependencies.add(part.shape, part.world_from_mesh, part.opacity);
  return casters_.get(std::move(dependencies), [&] { return std::make_shared<Casters>(std::move(parts)); });
}

std::shared_ptr<const LayerMap> SolidShadows::layer_map(const Light& light,
                                                        const std::shared_ptr<const Casters>& casters,
                                                        const Box& covered, int texels_across) {
  return layer_maps_.get(
      Dependencies(casters, light.type, light_from_world(light), light.angle_degrees, covered, texels_across),
      [&] { return std::make_shared<LayerMap>(light, casters, covered, texels_across); });
}

std::shared_ptr<const ShadowMap> SolidShadows::map_of(const Light& light, int texels_across) {
  if (opaque_ == nullptr && see_through_ == nullptr) return nullptr;
  std::shared_ptr<const LayerMap> layers;
  if (see_through_ != nullptr) {
    // In half octaves, so that a mesh that deforms seldom changes it.
    const double share = std::exp2(std::round(std::log2(steps_per_texel_ / (1 + see_through_->layers))) / 2);
    const int across = std::max(static_cast<int>(texels_across * std::min(share, 1.0)), 4);
    layers = layer_map(light, see_through_, see_through_->bounds, across);
  }
  const Box casters = opaque_ != nullptr ? solid_bounds_ : Box{};
  const std::shared_ptr<Traced> traced = shadow_maps_.get(
      Dependencies(opaque_, layers, light.type, light_from_world(light), light.angle_degrees, casters, media_bounds_,
                   texels_across),
      [&] {
        return std::make_shared<Traced>(Traced{{light, casters, media_bounds_, texels_across, layers}, opaque_});
      });
  return {traced, &traced->map};
}

AmbientMaps SolidShadows::ambient_maps() { return {all_round(all_), all_round(dims_sky_ ? see_through_ : nullptr)}; }

AmbientMaps::Set SolidShadows::all_round(const std::shared_ptr<const Casters>& casters) {
  AmbientMaps::Set maps;
  if (casters == nullptr) return maps;
  const Box covered = casters == see_through_ ? casters->bounds : bounds_without_floor(*casters);
  for (int i = 0; i < kAmbientDirections; ++i) {
    // A golden spiral.
    const double y = 1 - (2.0 * i + 1) / kAmbientDirections;
    const double angle = 2 * kPi * i / std::numbers::phi;
    const double across = std::sqrt(1 - y * y);
    const Light sun{.direction = {across * std::cos(angle), y, across * std::sin(angle)}};
    maps.push_back(layer_map(sun, casters, covered, ambient_texels_across_));
  }
  return maps;
}

void SolidShadows::sweep() {
  opaque_.reset();
  see_through_.reset();
  all_.reset();
  shadow_maps_.sweep();
  layer_maps_.sweep();
  casters_.sweep();
}

std::uint64_t SolidShadows::make_maps(const std::function<bool()>& carry_on) {
  std::vector<std::function<std::size_t()>> jobs;
  layer_maps_.for_each([&](LayerMap& map) { jobs.emplace_back([&map] { return map.make(); }); });
  shadow_maps_.for_each([&](Traced& traced) {
    if (traced.opaque != nullptr) jobs.emplace_back([&traced] { return traced.map.trace(*traced.opaque); });
  });
  std::atomic<std::uint64_t> texels = 0;
  tbb::parallel_for_each(jobs, [&](const auto& job) {
    if (carry_on()) texels += job();
  });
  return texels;
}

std::int64_t SolidShadows::bytes() const {
  std::size_t bytes = 0;
  shadow_maps_.for_each([&](const Traced& traced) { bytes += traced.map.texels() * sizeof(float); });
  layer_maps_.for_each([&](const LayerMap& map) { bytes += map.bytes(); });
  return static_cast<std::int64_t>(bytes);
}

}  // namespace sfumato
