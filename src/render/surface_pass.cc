// Solids in the view pass: Lambert surfaces, lit and seen through the media.

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/surface_pass.cc"
#include <hwy/foreach_target.h>

#include "render/sky-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

namespace {

constexpr int kBundlePackets = kBundleRays / kLanes;

HWY_INLINE void store3(const Float3& value, float (&to)[3][kBundleRays], int part) {
  for (int axis = 0; axis < 3; ++axis) store(value[axis], to[axis] + part * kLanes);
}

HWY_INLINE Float3 load3(const float (&from)[3][kBundleRays], int part) {
  return {load(from[0] + part * kLanes), load(from[1] + part * kLanes), load(from[2] + part * kLanes)};
}

struct SurfacePacket {
  Mask hit, lit, unlit;
  Float3 point;  // Lifted off the surface, so that it does not shadow itself.
  Float3 face_normal, normal;
  Float3 irradiance;
};

HWY_INLINE SurfacePacket describe_hits(const ViewTile& tile, int index) {
  const HitBundle& hits = tile.hits[index / kBundlePackets];
  const int part = index % kBundlePackets;
  const ViewPacket& packet = tile.packets[index];
  enum Kind { kNothing, kHoldout, kUnlit, kLit };
  Lanes kinds(zero());
  for (int lane = 0; lane < kLanes; ++lane) {
    const int number = hits.solid[part * kLanes + lane];
    if (number < 0) continue;
    const Solid& solid = tile.view->solids[number];
    kinds.values[lane] = solid.holdout ? kHoldout : solid.unlit ? kUnlit : kLit;
  }
  const Float kind = hn::IfThenElseZero(greatest(packet.transmittance) > zero(), load(kinds.values));
  SurfacePacket surface{kind > splat(int{kHoldout}), kind == splat(int{kLit}), kind == splat(int{kUnlit})};
  const Float t = hn::IfThenElseZero(surface.hit, packet.far);
  const Float3 point = packet.rays.at(t);
  const Float reach = hn::MulAdd(t, packet.speed, hn::Sqrt(dot(point, point)));
  surface.face_normal = only_where(surface.hit, load3(hits.face_normal, part));
  surface.normal = only_where(surface.hit, load3(hits.normal, part));
  surface.point = mul_add(surface.face_normal, reach * splat(2e-5F), point);
  surface.irradiance = splat(tile.lighting().ambient * static_cast<float>(kPi));
  return surface;
}

void add_light(const ViewTile& tile, const LightSource& source, SurfacePacket* surfaces) {
  Incident lights[kBundlePackets];
  RayBundle shadow_rays;
  bool any_lit = false;
  for (int part = 0; part < kBundlePackets; ++part) {
    const SurfacePacket& surface = surfaces[part];
    Incident& light = lights[part] = incident_light(source, surface.point, surface.lit, splat(1e-15F));
    const Float facing = hn::Min(dot(light.to_light, surface.face_normal), dot(light.to_light, surface.normal));
    light.lit = hn::And(light.lit, facing > zero());
    any_lit |= any(light.lit);
    store3(surface.point, shadow_rays.origin, part);
    store3(light.to_light, shadow_rays.direction, part);
    store(hn::IfThenElseZero(light.lit, light.distance * splat(0.9999F)), shadow_rays.far + part * kLanes);
  }
  if (!any_lit) return;
  tile.view->tracer->occlude(shadow_rays);
  for (int part = 0; part < kBundlePackets; ++part) {
    SurfacePacket& surface = surfaces[part];
    Incident& light = lights[part];
    light.lit = hn::And(light.lit, load(shadow_rays.far + part * kLanes) > zero());
    if (!any(light.lit)) continue;
    const Float3 through = exp_negative(media_toward_light(tile.lighting(), source, surface.point, light));
    surface.irradiance =
        surface.irradiance + only_where(light.lit, light.irradiance * through * dot(light.to_light, surface.normal));
  }
}

}  // namespace

void trace_solids(ViewTile& tile) {
  for (int bundle = 0; bundle < kTileRays / kBundleRays; ++bundle) {
    ViewPacket* packets = tile.packets + bundle * kBundlePackets;
    RayBundle rays;
    for (int part = 0; part < kBundlePackets; ++part) {
      store3(packets[part].rays.origin, rays.origin, part);
      store3(packets[part].rays.direction, rays.direction, part);
      store(packets[part].far, rays.far + part * kLanes);
    }
    std::ranges::fill(tile.hits[bundle].solid, -1);
    tile.view->tracer->intersect(rays, &tile.hits[bundle]);
    for (int part = 0; part < kBundlePackets; ++part) packets[part].far = load(rays.far + part * kLanes);
  }
}

void shade_solids(ViewTile& tile) {
  Float3 smooth[kPackets];
  if (tile.lighting().smooth != nullptr) gather_smooth_light(tile, smooth);
  for (int first = 0; first < kPackets; first += kBundlePackets) {
    const HitBundle& hits = tile.hits[first / kBundlePackets];
    if (std::ranges::max(hits.solid) < 0) continue;
    SurfacePacket surfaces[kBundlePackets];
    for (int part = 0; part < kBundlePackets; ++part) surfaces[part] = describe_hits(tile, first + part);
    for (int part = 0; part < kBundlePackets && tile.lighting().smooth != nullptr; ++part) {
      surfaces[part].irradiance = mul_add(smooth[first + part], splat(kPi), surfaces[part].irradiance);
    }
    for (const LightSource* source : tile.lights) add_light(tile, *source, surfaces);
    for (int part = 0; part < kBundlePackets; ++part) {
      const SurfacePacket& surface = surfaces[part];
      ViewPacket& packet = tile.packets[first + part];
      const Float3 shade =
          only_where(surface.lit, surface.irradiance * splat(1 / kPi)) + only_where(surface.unlit, thrice(splat(1)));
      const Float3 stopped = only_where(surface.hit, packet.transmittance);
      const Float3 added = only_where(surface.hit, load3(hits.color, part) * shade * stopped);
      if (tile.request->record_pieces) tile.record(first + part, {packet.far, packet.far}, added, mean(stopped));
      packet.radiance = packet.radiance + added;
      packet.transmittance = packet.transmittance - stopped;
    }
  }
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
