// Where all the meshes are plain and opaque, only the nearest hit of each ray matters, and tracing finds it.

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/surface/surface_pass.cc"
#include <hwy/foreach_target.h>

#include "render/sky-inl.h"
#include "render/surface/surface_light-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

namespace {

HWY_INLINE Float3 load3(const float (&from)[3][kBundleRays], int part) {
  return {load(from[0] + part * kLanes), load(from[1] + part * kLanes), load(from[2] + part * kLanes)};
}

// Fills in the packet's ending, but for the light on it.
HWY_INLINE void describe_hits(ViewTile& tile, int index, SurfacePacket& surface) {
  const HitBundle& hits = tile.hits[index / kBundlePackets];
  const int part = index % kBundlePackets;
  ViewPacket& packet = tile.packets[index];
  enum Kind { kNothing, kHoldout, kUnlit, kLit };
  Lanes kinds(zero());
  Lanes ids(zero());
  for (int lane = 0; lane < kLanes; ++lane) {
    const int number = hits.solid[part * kLanes + lane];
    if (number < 0) continue;
    const Solid& solid = tile.view->solids[number];
    kinds.values[lane] = solid.holdout ? kHoldout : solid.unlit ? kUnlit : kLit;
    ids.values[lane] = static_cast<float>(hits.id[part * kLanes + lane]);
  }
  const Float kind = hn::IfThenElseZero(greatest(packet.transmittance) > zero(), load(kinds.values));
  const Mask hit = kind > splat(int{kHoldout});
  const Float t = hn::IfThenElseZero(hit, packet.far);
  surface.lit = kind == splat(int{kLit});
  surface.face_normal = only_where(hit, load3(hits.face_normal, part));
  surface.normal = only_where(hit, load3(hits.normal, part));
  surface.color = only_where(hit, load3(hits.color, part));
  surface.point = lifted_off(packet.rays.at(t), surface.face_normal, t * packet.speed);
  packet.ending = {t, only_where(kind == splat(int{kUnlit}), surface.color), hn::IfThenElseZero(hit, splat(1)),
                   load(ids.values), zero()};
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
  const bool gathers = tile.lighting().smooth != nullptr;
  if (gathers) gather_smooth_light(tile, smooth);
  for (int first = 0; first < kPackets; first += kBundlePackets) {
    const HitBundle& hits = tile.hits[first / kBundlePackets];
    if (std::ranges::max(hits.solid) < 0) continue;
    SurfaceBundle surfaces;
    for (int part = 0; part < kBundlePackets; ++part) {
      describe_hits(tile, first + part, surfaces[part]);
      if (gathers) surfaces[part].smooth = smooth[first + part];
    }
    reflect_light(tile, {}, surfaces);
    for (int part = 0; part < kBundlePackets; ++part) {
      Sheet& ending = tile.packets[first + part].ending;
      ending.radiance = ending.radiance + surfaces[part].radiance;
    }
  }
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
