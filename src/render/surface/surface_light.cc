// Lights surfaces through the media, the opaque meshes and the see-through ones.

#include "light/maps/layer_map.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/surface/surface_light.cc"
#include <hwy/foreach_target.h>

#include "light/smooth/smooth_light-inl.h"
#include "render/surface/surface_light-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

namespace {

// With more lights than this, no one shadow's edge stands out, and one texel of each map is enough.
constexpr std::size_t kMostBlendedLights = 8;

// So it is on a see-through surface, at a quality that ends rays with more than this of their light left.
constexpr float kRoughCutoff = 1e-3F;

HWY_INLINE Float schlick_weight(Float cosine) {
  const Float x = saturate(splat(1) - cosine);
  return x * x * (x * x) * x;
}

// Burley's diffuse term and GGX with Smith's shadowing, times pi.
HWY_INLINE Float3 burley(const SurfacePacket& surface, const Float3& to_light, Float light_cosine) {
  const Float3 half = with_unit_length(to_light + surface.to_eye);
  const Float view_cosine = hn::Max(dot(surface.normal, surface.to_eye), splat(1e-3F));
  const Float half_cosine = saturate(dot(surface.normal, half));
  const Float turn_cosine = dot(to_light, half);

  const Float retro = hn::MulSub(splat(2) * surface.roughness, turn_cosine * turn_cosine, splat(0.5F));
  const Float diffuse = hn::MulAdd(retro, schlick_weight(light_cosine), splat(1)) *
                        hn::MulAdd(retro, schlick_weight(view_cosine), splat(1)) * (splat(1) - surface.metallic);

  const Float alpha = hn::Max(surface.roughness * surface.roughness, splat(0.01F));
  const Float alpha2 = alpha * alpha;
  const Float spread = hn::MulAdd(half_cosine * half_cosine, alpha2 - splat(1), splat(1));
  const auto smith = [&](Float cosine)
                         HWY_ATTR { return cosine + square_root(lerp(alpha2, splat(1), cosine * cosine)); };
  const Float lobe = alpha2 * reciprocal(spread * spread * smith(light_cosine) * smith(view_cosine));
  const Float grazing = schlick_weight(turn_cosine);
  const Float head_on = lobe * (splat(1) - grazing);
  return mul_add(surface.color, hn::MulAdd(head_on, surface.metallic, diffuse),
                 thrice(hn::MulAdd(head_on, (splat(1) - surface.metallic) * splat(0.04F), lobe * grazing)));
}

// The share of the sky over each point that the meshes leave open, weighted by the cosine.
Float openness(const AmbientMaps::Set& maps, const SurfacePacket& surface, bool blended) {
  Float open = splat(1e-9F);
  Float all = open;
  for (const auto& map : maps) {
    const Float3 to_sky = splat(-map->direction());
    const Float cosine = dot(to_sky, surface.normal);
    const Mask facing = hn::And(surface.lit, hn::Min(cosine, dot(to_sky, surface.face_normal)) > zero());
    if (!any(facing)) continue;
    const Float weight = hn::IfThenElseZero(facing, cosine);
    open = hn::MulAdd(weight, look_up_layers(*map, surface.point, surface.face_normal, facing, blended), open);
    all = all + weight;
  }
  return open * reciprocal(all);
}

void trace_shadows(const SolidTracer& tracer, const SurfaceBundle& surfaces, Incident (&lights)[kBundlePackets]) {
  RayBundle rays;
  for (int part = 0; part < kBundlePackets; ++part) {
    store3(surfaces[part].point, rays.origin, part);
    store3(lights[part].to_light, rays.direction, part);
    store(hn::IfThenElseZero(lights[part].lit, lights[part].distance * splat(0.9999F)), rays.far + part * kLanes);
  }
  tracer.occlude(rays);
  for (int part = 0; part < kBundlePackets; ++part) lights[part].lit = load(rays.far + part * kLanes) > zero();
}

void add_light(const ViewTile& tile, const LightSource& source, Reflection reflection, SurfaceBundle& surfaces) {
  Incident lights[kBundlePackets];
  bool any_lit = false;
  for (int part = 0; part < kBundlePackets; ++part) {
    const SurfacePacket& surface = surfaces[part];
    Incident& light = lights[part] = incident_light(source, surface.point, surface.lit, splat(1e-15F));
    const Float facing = hn::Min(dot(light.to_light, surface.face_normal), dot(light.to_light, surface.normal));
    light.lit = hn::And(light.lit, facing > zero());
    any_lit |= any(light.lit);
  }
  if (!any_lit) return;
  if (tile.view->tracer != nullptr) trace_shadows(*tile.view->tracer, surfaces, lights);
  const Lighting& lighting = tile.lighting();
  const LayerMap* layers = source.shadow_map != nullptr ? source.shadow_map->layers() : nullptr;
  for (int part = 0; part < kBundlePackets; ++part) {
    SurfacePacket& surface = surfaces[part];
    const Incident& light = lights[part];
    if (!any(light.lit)) continue;
    const Float cosine = saturate(dot(light.to_light, surface.normal));
    Float3 irradiance = light.irradiance * (cosine * splat(1 / kPi));
    if (!source.occluders.empty() || !lighting.fogs.empty()) {
      irradiance = irradiance * exp_negative(media_toward_light(lighting, source, surface.point, light));
    }
    if (layers != nullptr) {
      const bool blended = lighting.sources.size() <= kMostBlendedLights &&
                           (!reflection.see_through || tile.view->plan.cutoff <= kRoughCutoff);
      irradiance = irradiance * look_up_layers(*layers, surface.point, surface.face_normal, light.lit, blended);
    }
    const Float3 reflected = irradiance * (reflection.glossy ? burley(surface, light.to_light, cosine) : surface.color);
    surface.radiance = surface.radiance + only_where(light.lit, reflected);
  }
}

}  // namespace

void reflect_light(const ViewTile& tile, Reflection reflection, SurfaceBundle& surfaces) {
  const AmbientMaps& maps = tile.view->stage.ambient_maps;
  const SmoothLight* smooth = tile.lighting().smooth.get();
  for (SurfacePacket& surface : surfaces) {
    Float3 ambient = splat(tile.lighting().ambient);
    const bool blended = !reflection.see_through;
    if (reflection.ambient_occlusion) ambient = ambient * openness(maps.of_all, surface, blended);
    if (smooth != nullptr && reflection.see_through) {
      ambient = mul_add(smooth_reflected(*smooth, surface.point, surface.normal, surface.lit),
                        openness(maps.of_all, surface, blended), ambient);
    } else if (smooth != nullptr) {
      ambient = mul_add(surface.smooth, openness(maps.of_see_through, surface, blended), ambient);
    }
    surface.radiance = only_where(surface.lit, surface.color * ambient);
  }
  for (const LightSource* source : tile.lights) add_light(tile, *source, reflection, surfaces);
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
