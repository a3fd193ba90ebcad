// Environments as the background.

#include "image/environment_map.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/backdrop.cc"
#include <hwy/foreach_target.h>

#include "render/sky-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

namespace {

constexpr float kBackdropDepth = 1e30F;

// atan2(y, x) in turns, to within 2e-6 (Abramowitz and Stegun 4.4.47).
HWY_INLINE Float turns(Float y, Float x) {
  const Float ratio = hn::Min(hn::Abs(x), hn::Abs(y)) * reciprocal(nonzero(hn::Max(hn::Abs(x), hn::Abs(y))));
  const Float squared = ratio * ratio;
  Float angle = splat(0.0208351F);
  for (const float term : {-0.0851330F, 0.1801410F, -0.3302995F, 0.9998660F})
    angle = hn::MulAdd(angle, squared, splat(term));
  angle = angle * ratio * splat(1 / (2 * kPi));
  angle = hn::IfThenElse(hn::Abs(y) > hn::Abs(x), splat(0.25F) - angle, angle);
  return hn::CopySign(hn::IfThenElse(x < zero(), splat(0.5F) - angle, angle), y);
}

// `toward` is of unit length, in the map's space.
HWY_INLINE Float3 radiance_of(const EnvironmentMap& map, const Float3& toward) {
  const Float level = square_root(hn::MulAdd(toward.x, toward.x, toward.z * toward.z));
  const Float3 radiance = sample_texture(map.picture, splat(0.5F) + turns(toward.x, zero() - toward.z),
                                         splat(2) * turns(level, toward.y), true);
  if (!map.sun) return radiance;
  constexpr double kRadius = EnvironmentMap::kSunRadius;
  const Float3 off = toward - splat(map.sun->toward);
  return radiance +
         only_where(dot(off, off) < splat(kRadius * kRadius), splat(map.sun->irradiance / (kPi * kRadius * kRadius)));
}

}  // namespace

void add_backdrop(ViewTile& tile) {
  for (const Environment& sky : tile.lighting().backdrop) {
    const AffineF map_from_world(sky.world_from_map.inverse());
    for (int i = 0; i < kPackets; ++i) {
      ViewPacket& packet = tile.packets[i];
      const Mask open = greatest(packet.transmittance) > zero();
      if (!any(open)) continue;
      const Float3 toward = transform_vector(map_from_world, packet.rays.direction) * reciprocal(packet.speed);
      const Float3 added = only_where(open, radiance_of(*sky.map, toward) * packet.transmittance * splat(sky.scale));
      packet.radiance = packet.radiance + added;
      if (!tile.request->record_pieces) continue;
      const bool first = &sky == tile.lighting().backdrop.data();
      tile.record(i, {splat(kBackdropDepth), splat(kBackdropDepth)}, added,
                  first ? mean(packet.transmittance) : zero());
    }
  }
  for (ViewPacket& packet : tile.packets) packet.transmittance = thrice(zero());
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
