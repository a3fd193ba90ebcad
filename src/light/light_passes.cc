#include "light/light_passes.h"

#include "light/smooth/smooth_light.h"

namespace sfumato {
namespace {

FogBox prepare_fog(const Fog& fog, const Stage& stage) {
  const Material& material = fog.material;
  return {AffineF(fog.world_from_box.inverse()),
          material.extinction().as<float>(),
          material.scattering.as<float>(),
          (fog.emission + material.scattering * stage.ambient).as<float>(),
          Phase(material, stage.multiple_scattering),
          (material.extinction() - peak_extinction(material, stage.multiple_scattering)).as<float>()};
}

// What the rays from a light depend on. A spot's cone picks among them, and moves none.
Dependencies rays_of(const Light& light) {
  const bool sun = light.type == LightType::kSun;
  return Dependencies(sun, sun ? light.direction : light.position);
}

void add_source(Dependencies& all, const LightSource& source) {
  all.add(source.type, source.power, source.position, source.local_from_world, source.cos_outer, source.cos_inner,
          source.texture, source.shadow_map);
}

void add_emitter(Dependencies& all, const Emitter& emitter) {
  all.add(emitter.field, emitter.world_from_index, emitter.curve.greatest_value, emitter.curve.radiance.size());
  for (const Rgb& radiance : emitter.curve.radiance) all.add(radiance);
}

Dependencies everything_in(const Lighting& lighting) {
  Dependencies all(lighting.ambient, lighting.keep_fine_light, lighting.smooth, lighting.fogs.size());
  for (const FogBox& fog : lighting.fogs) all.add(fog.box_from_world, fog.light_extinction);
  for (const LightSource& source : lighting.sources) {
    add_source(all, source);
    all.add(source.occluders.size());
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
  for (const Fog& fog : stage.fogs) lighting.fogs.push_back(prepare_fog(fog, stage));

  const bool multiple = stage.multiple_scattering;
  if (stage.image.shows_environment) lighting.backdrop = stage.environments;
  solid_shadows_.set_stage(stage, solids);
  lit.ambient_maps = solid_shadows_.ambient_maps();
  const std::vector<Medium> proxies = scans_.proxies(stage.scans, plan.scans);
  for (const Light& light : stage.lights) {
    LightSource& source = lighting.sources.emplace_back(light);
    for (std::size_t i = 0; i < stage.media.size(); ++i) {
      source.occluders.push_back(prepare_occluder(light, stage.media[i], plan.media[i].map, multiple));
    }
    for (const Medium& proxy : proxies)
      source.occluders.push_back(prepare_occluder(light, proxy, plan.scans.map, multiple));
    source.shadow_map = solid_shadows_.map_of(light, plan.shadow_map_texels_across);
  }

  lighting.smooth = prepare_smooth(stage, proxies, lighting.sources, plan.smooth, solids);

  const Dependencies light_dependencies =
      stage.media.empty() && stage.scans.empty() ? Dependencies() : everything_in(lighting);
  for (std::size_t i = 0; i < stage.media.size(); ++i) {
    lit.volumes.push_back(prepare_medium(stage.media[i], plan.media[i].refinement, lighting, light_dependencies));
    lit.volumes.back()->phase = Phase(stage.media[i].material, multiple);
  }
  for (std::size_t i = 0; i < stage.emitters.size(); ++i) {
    lit.volumes.push_back(prepare_emitter(stage.emitters[i], plan.emitter_refinements[i]));
  }
  for (const ScanVolume& scan : stage.scans) {
    lit.scans.push_back(scans_.prepare(scan, plan.scans, lighting, light_dependencies));
  }
  return lit;
}

Occluder LightPasses::prepare_occluder(const Light& light, const Medium& medium, const MapSettings& settings,
                                       bool multiple_scattering) {
  const double extinction = reference_extinction(medium.material);
  Dependencies dependencies = rays_of(light);
  dependencies.add(medium.density, medium.world_from_index, extinction, settings);
  const auto make = [&] { return std::make_shared<TransmittanceMap>(light, medium, settings, ledger_); };
  const Rgb peak = peak_extinction(medium.material, multiple_scattering);
  return {transmittance_maps_.get(std::move(dependencies), make),
          ((medium.material.extinction() - peak) / extinction).as<float>(),
          static_cast<float>(mean(peak) / extinction)};
}

std::shared_ptr<SmoothLight> LightPasses::prepare_smooth(const Stage& stage, const std::vector<Medium>& proxies,
                                                         const std::vector<LightSource>& sources,
                                                         const SmoothPlan& plan,
                                                         const std::shared_ptr<SolidTracer>& solids) {
  const bool has_matter = !stage.media.empty() || !proxies.empty() || !stage.fogs.empty() || !stage.emitters.empty();
  const bool multiple = stage.multiple_scattering && has_matter;
  if (stage.environments.empty() && !multiple) return nullptr;
  Stage seen{.environments = stage.environments,
             .media = stage.media,
             .fogs = stage.fogs,
             .solids = stage.solids,
             .multiple_scattering = multiple};
  seen.media.insert(seen.media.end(), proxies.begin(), proxies.end());
  std::vector<LightSource> scattered;
  if (multiple) {
    seen.emitters = stage.emitters;
    scattered = sources;
  }
  Dependencies dependencies(plan, multiple, solids, seen.environments.size(), seen.media.size(), seen.fogs.size(),
                            seen.emitters.size());
  for (const Environment& sky : seen.environments) dependencies.add(sky.map, sky.scale, sky.world_from_map);
  for (const Medium& medium : seen.media) dependencies.add(medium.density, medium.world_from_index, medium.material);
  for (const Fog& fog : seen.fogs) dependencies.add(fog);
  for (const Emitter& emitter : seen.emitters) add_emitter(dependencies, emitter);
  for (const LightSource& source : scattered) add_source(dependencies, source);
  return smooth_lights_.get(std::move(dependencies), [&] {
    return std::make_shared<SmoothLight>(std::move(seen), std::move(scattered), solids, plan);
  });
}

std::shared_ptr<LitVolume> LightPasses::prepare_medium(const Medium& medium, int refinement, const Lighting& lighting,
                                                       Dependencies light_dependencies) {
  const Lattice lattice(medium.density, medium.world_from_index, refinement);
  Dependencies dependencies = std::move(light_dependencies);
  dependencies.add(medium.density, medium.world_from_index, refinement, medium.material);
  if (!medium.material.is_isotropic()) dependencies.add(lighting.parallel_view, lighting.eye);
  std::shared_ptr<LitVolume> volume =
      volumes_.get(std::move(dependencies), [&] { return std::make_shared<LitVolume>(lattice, ledger_); });
  volume->material = medium.material;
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
  Dependencies dependencies(refinement);
  add_emitter(dependencies, emitter);
  return volumes_.get(std::move(dependencies), [&] {
    auto volume = std::make_shared<LitVolume>(Lattice(emitter.field, emitter.world_from_index, refinement), ledger_);
    volume->emission = emitter.curve;
    return volume;
  });
}

void LightPasses::sweep() {
  volumes_.sweep();
  scans_.sweep();
  smooth_lights_.sweep();
  shadow_bricks_.sweep();
  transmittance_maps_.sweep();
  solid_shadows_.sweep();
}

void LightPasses::trace_shadow_maps(const std::function<bool()>& carry_on) {
  ledger_.texels_built += solid_shadows_.make_maps(carry_on);
}

void LightPasses::solve_smooth_light(const std::function<bool()>& carry_on) {
  smooth_lights_.for_each([&](SmoothLight& light) { light.solve(carry_on); });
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

std::int64_t LightPasses::shadow_map_bytes() const { return solid_shadows_.bytes(); }

}  // namespace sfumato
