// Sampling a lattice without gathers.
//
// A tile's rays cross a plane of the lattice within a few cells of one another. Those cells are copied into a small
// window, and each packet interpolates by weighting the 3x3 or so that it touches, each broadcast to every lane. That
// costs only multiply-adds, whatever the vector width, the axis and the storage.

#if defined(SFUMATO_SIMD_BEAM_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SFUMATO_SIMD_BEAM_INL_H
#undef SFUMATO_SIMD_BEAM_INL_H
#else
#define SFUMATO_SIMD_BEAM_INL_H
#endif

#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

inline constexpr int kMaxWindowSide = 40;
inline constexpr int kMaxTaps = 8;  // Along one side of a packet. Wider packets are sampled lane by lane.
// Taps of weight 0 may lie beyond the window, so it has room to spare and must never hold anything but finite values.
inline constexpr int kWindowCells = (kMaxWindowSide + kMaxTaps + 1) * kMaxWindowSide;

// Below this share of a ray's length along a tile's main axis, planes are too far apart to step by.
inline constexpr double kLeastAlongAxis = 0.35;

// Where a beam crosses one plane. Index 0 is the axis after the beam's own, and 1 the axis after that, or the
// other way round if it is transposed.
struct alignas(64) Footprint {
  float packet_first[2][kPackets];       // The first lattice point that each packet needs.
  std::int32_t packet_offset[kPackets];  // Which cell of the window that is.
  int first[2];                          // The window: every point that a live packet needs.
  int size[2];
  float along;     // From the beam's reference plane.
  int transposed;  // 0 or 1.
};

// The most lattice points that each packet needs along each side, over some planes.
struct alignas(64) TapCounts {
  float counts[2][kPackets] = {};
};

// A tile's rays in the space of a lattice, as functions of the coordinate along their main axis.
class alignas(64) Beam {
 public:
  // No ray may be parallel to the planes.
  void aim(const TileRays& rays_in_lattice, int axis, double reference_plane);

  // Leaves a packet out of later windows.
  void retire(int packet);

  // False if the window would be too large. At least one packet must be live.
  bool find_footprint(double plane, Footprint& footprint, TapCounts& taps, bool transposed = false) const;

  [[nodiscard]] int axis() const { return axis_; }
  [[nodiscard]] float along(double plane) const { return static_cast<float>(plane - reference_plane_); }
  [[nodiscard]] HWY_INLINE Float t_per_plane(int packet) const { return load(&t_slope_[packet * kLanes]); }
  [[nodiscard]] HWY_INLINE Float t(int packet, float along) const {
    return hn::MulAdd(t_per_plane(packet), splat(along), load(&t_[packet * kLanes]));
  }
  [[nodiscard]] HWY_INLINE Float across(int side, int packet, float along) const {
    return hn::MulAdd(load(&slope_[side][packet * kLanes]), splat(along), load(&across_[side][packet * kLanes]));
  }

 private:
  float across_[2][kTileRays], slope_[2][kTileRays];
  float t_[kTileRays], t_slope_[kTileRays];
  float low_[2][kPackets], high_[2][kPackets], slope_low_[2][kPackets], slope_high_[2][kPackets];
  int axis_;
  double reference_plane_;
};

// Bilinear interpolation for one packet that spans at most kWide x kHigh points of a window of kChannels.
template <int kWide, int kHigh, int kChannels>
class Taps {
 public:
  HWY_INLINE Taps(const Beam& beam, const Footprint& footprint, const float* window, int packet)
      : first_(window + footprint.packet_offset[packet] * kChannels), row_floats_(footprint.size[0] * kChannels) {
    hats<kWide>(beam.across(footprint.transposed, packet, footprint.along) - splat(footprint.packet_first[0][packet]),
                wide_);
    hats<kHigh>(
        beam.across(1 - footprint.transposed, packet, footprint.along) - splat(footprint.packet_first[1][packet]),
        high_);
  }

  [[nodiscard]] HWY_INLINE Float channel(int index) const {
    Float sum = zero();
#pragma GCC unroll 4
    for (int j = 0; j < kHigh; ++j) {
      const float* row = first_ + j * row_floats_ + index;
      Float row_sum = wide_[0] * splat(row[0]);
#pragma GCC unroll 8
      for (int i = 1; i < kWide; ++i) row_sum = hn::MulAdd(wide_[i], splat(row[i * kChannels]), row_sum);
      sum = hn::MulAdd(high_[j], row_sum, sum);
    }
    return sum;
  }

 private:
  // The weight of each point for a position x between 0 and kCount - 1.
  template <int kCount>
  static HWY_INLINE void hats(Float x, Float* weights) {
    weights[0] = hn::Max(splat(1) - x, zero());
    weights[kCount - 1] = hn::Max(x - splat(kCount - 2), zero());
    if constexpr (kCount == 3) {
      weights[1] = splat(1) - weights[0] - weights[2];
    } else {
#pragma GCC unroll 8
      for (int i = 1; i < kCount - 1; ++i) weights[i] = hn::Max(splat(1) - hn::Abs(x - splat(i)), zero());
    }
  }

  Float wide_[kWide], high_[kHigh];
  const float* first_;
  std::ptrdiff_t row_floats_;
};

// Calls `kernel.run<kWide, kHigh>()` with the fewest taps that serve a packet. False if it is too wide for any.
template <class Kernel>
HWY_INLINE bool with_taps(const TapCounts& taps, int packet, Kernel&& kernel) {
  const int wide = static_cast<int>(taps.counts[0][packet]);
  const int high = static_cast<int>(taps.counts[1][packet]);
  const int most = std::max(wide, high);
  if (most > kMaxTaps) return false;
  if (most == 2) {
    kernel.template run<2, 2>();
  } else if (most == 3) {
    kernel.template run<3, 3>();
  } else if (wide == 4 && high <= 3) {
    kernel.template run<4, 3>();
  } else if (high == 4 && wide <= 3) {
    kernel.template run<3, 4>();
  } else if (most == 4) {
    kernel.template run<4, 4>();
  } else if (most == 5) {
    kernel.template run<5, 5>();
  } else if (most == 6) {
    kernel.template run<6, 6>();
  } else {
    kernel.template run<kMaxTaps, kMaxTaps>();
  }
  return true;
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
