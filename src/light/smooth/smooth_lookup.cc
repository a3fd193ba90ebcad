// Interpolates the smooth light at points of the world.

#include <bit>

#include "light/smooth/smooth_light.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "light/smooth/smooth_lookup.cc"
#include <hwy/foreach_target.h>

#include "light/smooth/harmonics-inl.h"
#include "light/smooth/smooth_light-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

namespace {

constexpr float kFadeOutCells = 8;  // Beyond the outer grid, its light gives way to the bare sky over this distance.

// How much each moment counts toward the answer.
struct Response {
  HWY_INLINE Response(const Float3& travel, float first_order, float second_order) {
    const Harmonics harmonics(travel);
    const float by_order[3] = {1, first_order, second_order};
#pragma GCC unroll 9
    for (int k = 0; k < kHarmonics; ++k) weights[k] = harmonics.values[k] * splat(by_order[order_of_harmonic(k)]);
  }

  [[nodiscard]] HWY_INLINE Float3 to(const NodeMoments& moments) const {
    Float3 sum = thrice(zero());
#pragma GCC unroll 9
    for (int k = 0; k < kHarmonics; ++k) {
      sum = mul_add(splat(Vec3f{moments[k], moments[kHarmonics + k], moments[2 * kHarmonics + k]}), weights[k], sum);
    }
    return sum;
  }

  Float weights[kHarmonics];
};

HWY_INLINE const NodeMoments& corner_of(const LightGrid& grid, int first_node, int corner) {
  return grid.moments[grid.moments_of_node[first_node + grid.shape.index({corner & 1, corner >> 1 & 1, corner >> 2})]];
}

// `node` is inside the grid.
Float3 interpolate(const LightGrid& grid, const Float3& node, const Response& response, Mask wanted) {
  const Float3 cell{hn::Floor(node.x), hn::Floor(node.y), hn::Floor(node.z)};
  const Float3 upper = node - cell;
  const Float3 lower = thrice(splat(1)) - upper;
  Float shares[8];
  for (int corner = 0; corner < 8; ++corner) {
    shares[corner] = ((corner & 1) != 0 ? upper.x : lower.x) * ((corner & 2) != 0 ? upper.y : lower.y) *
                     ((corner & 4) != 0 ? upper.z : lower.z);
  }
  const Float index =
      hn::MulAdd(hn::MulAdd(cell.z, splat(grid.shape.size.y), cell.y), splat(grid.shape.size.x), cell.x);
  const Lanes indices(index);
  const unsigned lanes = lane_bits(wanted);

  // The rays of a packet are mostly in one cell.
  const float first = indices[std::countr_zero(lanes)];
  if (!any(hn::AndNot(index == splat(first), wanted))) {
    Float3 sum = thrice(zero());
    for (int corner = 0; corner < 8; ++corner)
      sum = mul_add(response.to(corner_of(grid, static_cast<int>(first), corner)), shares[corner], sum);
    return sum;
  }

  // Otherwise lane by lane, with a node's moments across the vector.
  float lane_shares[8][kLanes];
  for (int corner = 0; corner < 8; ++corner) store(shares[corner], lane_shares[corner]);
  float blended[kLanes * kNodeFloats] = {};
  for (unsigned left = lanes; left != 0; left &= left - 1) {
    const int lane = std::countr_zero(left);
    const float* corners[8];
    for (int corner = 0; corner < 8; ++corner)
      corners[corner] = corner_of(grid, static_cast<int>(indices[lane]), corner).data();
    for (int i = 0; i < kNodeFloats; i += kLanes) {
      Float sum = zero();
#pragma GCC unroll 8
      for (int corner = 0; corner < 8; ++corner)
        sum = hn::MulAdd(load(corners[corner] + i), splat(lane_shares[corner][lane]), sum);
      store(sum, blended + lane * kNodeFloats + i);
    }
  }
  const Int starts = hn::Iota(kInts, 0) * hn::Set(kInts, kNodeFloats);
  Float3 sum = thrice(zero());
  for (int k = 0; k < kHarmonics; ++k) {
    const Float3 moment{gather(blended + k, starts), gather(blended + kHarmonics + k, starts),
                        gather(blended + 2 * kHarmonics + k, starts)};
    sum = mul_add(moment, response.weights[k], sum);
  }
  return sum;
}

// Each grid, the inner ones first, looks `lift` of its own cells away from the points.
Float3 look_up(const SmoothLight& light, const Float3& point, const Float3& lift, const Response& response,
               Mask wanted) {
  Float3 sum = thrice(zero());
  Float left = hn::IfThenElseZero(wanted, splat(1));
  for (std::size_t i = light.grids().size(); i-- > 0 && any(left > zero());) {
    const LightGrid& grid = *light.grids()[i];
    const Float3 node = transform_point(grid.node_from_world, point) + lift;
    const Float3 last = splat(grid.shape.nodes().high - Vec3::all(1e-3));
    const Float outside = hn::Max(greatest(node - last), greatest(thrice(zero()) - node));
    const Float share =
        left * saturate(i > 0 ? zero() - outside : hn::NegMulAdd(outside, splat(1 / kFadeOutCells), splat(1)));
    const Mask here = share > zero();
    if (!any(here)) continue;
    const Float3 held =
        only_where(here, {clamp(node.x, zero(), last.x), clamp(node.y, zero(), last.y), clamp(node.z, zero(), last.z)});
    sum = sum + only_where(here, interpolate(grid, held, response, here) * share);
    left = left - hn::IfThenElseZero(here, share);
  }
  if (any(left > zero())) sum = mul_add(response.to(light.sky()), left, sum);
  return only_where(wanted, {hn::Max(sum.x, zero()), hn::Max(sum.y, zero()), hn::Max(sum.z, zero())});
}

// The cosine lobe of a matte surface, by order (Ramamoorthi and Hanrahan 2001).
HWY_INLINE Response matte(const Float3& normal) { return {thrice(zero()) - normal, 2.0F / 3, 0.25F}; }

}  // namespace

Float3 smooth_scattered(const SmoothLight& light, const Phase& phase, const Float3& point, const Float3& view,
                        Mask wanted) {
  return look_up(light, point, thrice(zero()), {thrice(zero()) - view, phase.moments[0], phase.moments[1]}, wanted);
}

Float3 smooth_reflected(const SmoothLight& light, const Float3& point, const Float3& normal, Mask wanted) {
  // The grid blurs a surface, which would shadow itself if it did not look from just outside.
  return look_up(light, point, normal, matte(normal), wanted);
}

Float3 sky_reflected(const SmoothLight& light, const Float3& normal) {
  const Float3 sum = matte(normal).to(light.sky());
  return {hn::Max(sum.x, zero()), hn::Max(sum.y, zero()), hn::Max(sum.z, zero())};
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
