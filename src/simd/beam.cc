// Aims a beam, and finds its windows.

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/beam.cc"
#include <hwy/foreach_target.h>

#include "simd/beam-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

void Beam::aim(const TileRays& rays_in_lattice, int axis, double reference_plane) {
  axis_ = axis;
  reference_plane_ = reference_plane;
  for (int packet = 0; packet < kPackets; ++packet) {
    const RayPacket rays = rays_in_lattice.packet(packet);
    const Float t_slope = splat(1) / rays.direction[axis];
    const Float t = (splat(reference_plane) - rays.origin[axis]) * t_slope;
    store(t, &t_[packet * kLanes]);
    store(t_slope, &t_slope_[packet * kLanes]);
    for (int side = 0; side < 2; ++side) {
      const int other = (axis + 1 + side) % 3;
      const Float across = hn::MulAdd(rays.direction[other], t, rays.origin[other]);
      const Float slope = rays.direction[other] * t_slope;
      store(across, &across_[side][packet * kLanes]);
      store(slope, &slope_[side][packet * kLanes]);
      low_[side][packet] = least_lane(across);
      high_[side][packet] = greatest_lane(across);
      slope_low_[side][packet] = least_lane(slope);
      slope_high_[side][packet] = greatest_lane(slope);
    }
  }
}

void Beam::retire(int packet) {
  for (int side = 0; side < 2; ++side) {
    low_[side][packet] = kHuge;
    high_[side][packet] = -kHuge;
  }
}

bool Beam::find_footprint(double plane, Footprint& footprint, TapCounts& taps, bool transposed) const {
  footprint.transposed = transposed ? 1 : 0;
  footprint.along = along(plane);
  const bool ahead = footprint.along >= 0;
  float window_first[2];
  for (int side = 0; side < 2; ++side) {
    // These bounds round as the lanes' own positions do, so no lane falls outside them.
    const int own = side ^ footprint.transposed;
    const float* lowest_slope = ahead ? slope_low_[own] : slope_high_[own];
    const float* highest_slope = ahead ? slope_high_[own] : slope_low_[own];
    Float least_first = splat(kHuge);
    Float greatest_last = splat(-kHuge);
    for (int p = 0; p < kPackets; p += kLanes) {
      const Float first = hn::Floor(hn::MulAdd(load(lowest_slope + p), splat(footprint.along), load(low_[own] + p)));
      const Float last = hn::Floor(hn::MulAdd(load(highest_slope + p), splat(footprint.along), load(high_[own] + p)));
      store(first, footprint.packet_first[side] + p);
      store(hn::Max(load(taps.counts[side] + p), last - first + splat(2)), taps.counts[side] + p);
      least_first = hn::Min(least_first, first);
      greatest_last = hn::Max(greatest_last, last);
    }
    window_first[side] = least_lane(least_first);
    const float size = greatest_lane(greatest_last) - window_first[side] + 2;
    const bool fits = size <= kMaxWindowSide && std::abs(window_first[side]) < 1 << 23;
    if (!fits) return false;
    footprint.first[side] = static_cast<int>(window_first[side]);
    footprint.size[side] = static_cast<int>(size);
  }
  for (int p = 0; p < kPackets; p += kLanes) {
    const Float column = load(footprint.packet_first[0] + p) - splat(window_first[0]);
    const Float row = load(footprint.packet_first[1] + p) - splat(window_first[1]);
    const Float offset = hn::Min(hn::MulAdd(row, splat(footprint.size[0]), column), splat(kWindowCells));
    hn::StoreU(to_int(offset), kInts, footprint.packet_offset + p);
  }
  return true;
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
