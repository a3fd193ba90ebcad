#include "light/light_passes.h"

#include <tbb/parallel_for_each.h>

namespace sfumato {
namespace {

FogBox prepare_fog(const Fog& fog, Rgb ambient) {
  return {AffineF(fog.world_from_box.inverse()),
          fog.material.extinction().as<float>(),
          fog.material.scattering.as<float>(),
          (fog.emission + fog.material.scattering * ambient).as<float>(),
          Phase(fog.material, false),
          fog.material.extinction().as<float>()};
}

// What the rays from a light depend on. A spot's cone picks among them, and moves none.
Dependencies rays_of(const Light& light) {
  const bool sun = light.type == LightType::kSun;
  return Dependencies(sun, sun ? light.direction : light.position);
}

Dependencies everything_in(const Lighting& lighting) {
  Dependencies all(lighting.ambient, lighting.keep_fine_light, lighting.fogs.size());
  for (const FogBox& fog : lighting.fogs) all.add(fog.box_from_world, fog.extinction);
  for (const LightSource& source : lighting.sources) {
    all.add(source.type, source.power, source.position, source.local_from_world, source.cos_outer, source.cos_inner,
            source.texture, source.shadow_map, source.occluders.size());
    for (const Occluder& occluder : source.occluders) all.add(occluder.map, occluder.extinction_ratio);
  }
  return all;
}

}  // namespace

LitStage LightPasses::prepare(const Stage& stage, const LightPlan& plan, const std::shared_ptr<SolidTracer>& solids) {
  LitStage lit;
  Lighting& lighting = lit.lighting;
  lighting.ambient = stage.ambient.as<float>();
  lighting.keep_fine_light = plan.keep_fine_light;
  lighting.parallel_view = stage.camera.ortho_height.has_value();
  lighting.eye =
      (lighting.parallel_view ? normalize(stage.camera.look_at - stage.camera.position) : stage.camera.position)
          .as<float>();
  for (const Fog& fog : stage.fogs) lighting.fogs.push_back(prepare_fog(fog, stage.ambient));

  const Box casters = solid_bounds(stage);
  const Box receivers = media_bounds(stage);
  const std::vector<Medium> proxies = scans_.proxies(stage.scans, plan.scans);
  for (const Light& light : stage.lights) {
    LightSource& source = lighting.sources.emplace_back(light);
    for (std::size_t i = 0; i < stage.media.size(); ++i) {
      source.occluders.push_back(prepare_occluder(light, stage.media[i], plan.media[i].map));
    }
    for (const Medium& proxy : proxies) source.occluders.push_back(prepare_occluder(light, proxy, plan.scans.map));
    if (solids == nullptr || receivers.empty()) continue;
    const int across = plan.shadow_map_texels_across;
    source.shadow_map = shadow_maps_.get(
        Dependencies(solids, light.type, light_from_world(light), light.angle_degrees, receivers, across),
        [&] { return std::make_shared<ShadowMap>(light, casters, receivers, across); });
  }

  const Dependencies light_dependencies =
      stage.media.empty() && stage.scans.empty() ? Dependencies() : everything_in(lighting);
  for (std::size_t i = 0; i < stage.media.size(); ++i) {
    lit.volumes.push_back(prepare_medium(stage.media[i], plan.media[i].refinement, lighting, light_dependencies));
  }
  for (std::size_t i = 0; i < stage.emitters.size(); ++i) {
    lit.volumes.push_back(prepare_emitter(stage.emitters[i], plan.emitter_refinements[i]));
  }
  for (const ScanVolume& scan : stage.scans) {
    lit.scans.push_back(scans_.prepare(scan, plan.scans, lighting, light_dependencies));
  }
  return lit;
}

Occluder LightPasses::prepare_occluder(const Light& light, const Medium& medium, const MapSettings& settings) {
  const double extinction = reference_extinction(medium.material);
  Dependencies dependencies = rays_of(light);
  dependencies.add(medium.density, medium.world_from_index, extinction, settings);
  const auto make = [&] { return std::make_shared<TransmittanceMap>(light, medium, settings, ledger_); };
  return {transmittance_maps_.get(std::move(dependencies), make),
          (medium.material.extinction() / extinction).as<float>()};
}

std::shared_ptr<LitVolume> LightPasses::prepare_medium(const Medium& medium, int refinement, const Lighting& lighting,
                                                       Dependencies light_dependencies) {
  const Lattice lattice(medium.density, medium.world_from_index, refinement);
  Dependencies dependencies = std::move(light_dependencies);
  dependencies.add(medium.density, medium.world_from_index, refinement, medium.material);
  if (medium.material.anisotropy != 0) dependencies.add(lighting.parallel_view, lighting.eye);
  std::shared_ptr<LitVolume> volume =
      volumes_.get(std::move(dependencies), [&] { return std::make_shared<LitVolume>(lattice, ledger_); });
  volume->material = medium.material;
  volume->phase = Phase(medium.material, false);
  volume->shadows.clear();
  for (const LightSource& source : lighting.sources) {
    auto& shadows = volume->shadows.emplace_back();
    for (const Occluder& occluder : source.occluders) {
      shadows.push_back(
          shadow_bricks_.get(Dependencies(occluder.map, medium.density, medium.world_from_index, refinement), [&] {
            return std::make_shared<ShadowBricks>(lattice.brick_count(), kPaddedBrickPoints, ledger_.brick_bytes);
          }));
    }
  }
  return volume;
}

std::shared_ptr<LitVolume> LightPasses::prepare_emitter(const Emitter& emitter, int refinement) {
  Dependencies dependencies(emitter.field, emitter.world_from_index, refinement, emitter.curve.greatest_value);
  for (const Rgb& radiance : emitter.curve.radiance) dependencies.add(radiance);
  return volumes_.get(std::move(dependencies), [&] {
    auto volume = std::make_shared<LitVolume>(Lattice(emitter.field, emitter.world_from_index, refinement), ledger_);
    volume->emission = emitter.curve;
    return volume;
  });
}

void LightPasses::sweep() {
  volumes_.sweep();
  scans_.sweep();
  shadow_bricks_.sweep();
  transmittance_maps_.sweep();
  shadow_maps_.sweep();
}

void LightPasses::trace_shadow_maps(const SolidTracer& solids, const std::function<bool()>& carry_on) {
  std::vector<ShadowMap*> maps;
  shadow_maps_.for_each([&](ShadowMap& map) { maps.push_back(&map); });
  tbb::parallel_for_each(maps, [&](ShadowMap* map) {
    if (carry_on()) ledger_.texels_built += map->trace(solids);
  });
}

void LightPasses::release(std::int64_t bytes_to_keep) {
  volumes_.for_each([](const LitVolume& volume) { volume.bricks.clear(); });
  scans_.release_lit_bricks();
  if (ledger_.bytes() > bytes_to_keep) {
    shadow_bricks_.for_each([](ShadowBricks& bricks) { bricks.clear(); });
    scans_.release_shadow_bricks();
  }
  if (ledger_.bytes() > bytes_to_keep)
    transmittance_maps_.for_each([](const TransmittanceMap& map) { map.tiles().clear(); });
}

std::int64_t LightPasses::shadow_map_bytes() const {
  std::size_t texels = 0;
  shadow_maps_.for_each([&](const ShadowMap& map) { texels += map.texels(); });
  return static_cast<std::int64_t>(texels * sizeof(float));
}

}  // namespace sfumato
