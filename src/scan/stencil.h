#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "scan/bricks.h"

namespace sfumato::diffusion {

// The discretisation that both solvers share. Light crosses each face at the harmonic mean of the β on its two sides,
// and is absorbed in each cell. Lengths are in mean voxels.

// 1 / β as a float of 16 bits: 6 of exponent and 10 of fraction, from 1 up.
using Resistance = std::uint16_t;
inline constexpr Resistance kWall = 0xFFFF;
inline constexpr int kResistanceShift = 13;
inline constexpr std::uint32_t kBitsOfOne = 0x3F800000;

inline float resistance_of(Resistance code) {
  return std::bit_cast<float>((std::uint32_t{code} << kResistanceShift) + kBitsOfOne);
}

inline Resistance encode_beta(float beta) {
  if (!(beta > 1e-12F)) return kWall;
  const auto bits = std::bit_cast<std::uint32_t>(1 / std::min(beta, 1.0F));
  return static_cast<Resistance>((bits - kBitsOfOne + (1 << (kResistanceShift - 1))) >> kResistanceShift);
}

struct Coefficients {
  Vec3f face_weights = Vec3f::all(1);  // One over the spacing squared.
  float haze = 0;                      // The absorption is the sum of this,
  float by_complement = 0;             // this times 1 - β,
  float by_resistance = 0;             // and this over β.

  [[nodiscard]] float absorption(float resistance) const {
    return haze + by_complement * (resistance - 1) / resistance + by_resistance * resistance;
  }
  [[nodiscard]] float conductance(int axis, float resistance, float other) const {
    return 2 * face_weights[axis] / (resistance + other);
  }
  // No cell gives away all that it holds in this time, whatever β is.
  [[nodiscard]] float time_step() const { return 0.45F / (face_weights.x + face_weights.y + face_weights.z); }
};

// A brick, last, and those across its six faces.
struct Neighbourhood {
  std::array<const float*, 7> values;
  std::array<const Resistance*, 7> resistances;
};

// Writes what each cell gains in unit time: the flow in through its faces, less what it absorbs.
void net_gain(const Coefficients& coefficients, const Neighbourhood& bricks, float* gains);

// Writes the values one time step later, without sources. Absorption is implicit, so any amount of it is stable.
// Meanwhile it fetches into the cache what the `upcoming` brick will need.
void advance(const Coefficients& coefficients, const Neighbourhood& bricks, float* later, const Neighbourhood& upcoming,
             const float* upcoming_later);

}  // namespace sfumato::diffusion
