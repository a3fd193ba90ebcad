#pragma once

#include <cstdint>
#include <vector>

#include "core/vector.h"

namespace sfumato {

// The same numbers on every platform, which the standard library's distributions do not promise.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) {}

  // SplitMix64.
  double between(double low, double high) {
    std::uint64_t bits = state_ += 0x9E3779B97F4A7C15;
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
    return low + (high - low) * static_cast<double>((bits ^ bits >> 31) >> 11) * 0x1p-53;
  }

  Vec3 in_cube(double low, double high) { return {between(low, high), between(low, high), between(low, high)}; }

 private:
  std::uint64_t state_;
};

template <class T>
constexpr T smoothstep(T low, T high, T value) {
  const T t = std::clamp<T>((value - low) / (high - low), 0, 1);
  return t * t * (3 - 2 * t);
}

// Noise with features about a unit across, a mean of 0 and values within -1 to 1, looked up in a table that tiles.
class Noise {
 public:
  // Round domes with sharp creases between them, as on a cauliflower.
  static const Noise& billows();
  static const Noise& smooth();

  float operator()(Vec3f point) const {
    // The shift, a whole number of tiles, lets truncation round down.
    const Vec3f at = point * kPerUnit + Vec3f::all(64 * kSide);
    const Int3 cell = at.as<int>();
    const Vec3f f = at - cell.as<float>();
    const float* corner = &table_[index({cell.x & (kSide - 1), cell.y & (kSide - 1), cell.z & (kSide - 1)})];
    const auto edge = [&](int y, int z) {
      const float* ends = corner + index({0, y, z});
      return ends[0] + (ends[1] - ends[0]) * f.x;
    };
    const auto face = [&](int z) { return edge(0, z) + (edge(1, z) - edge(0, z)) * f.y; };
    return face(0) + (face(1) - face(0)) * f.z;
  }

 private:
  static constexpr int kUnits = 8;
  static constexpr int kPerUnit = 8;
  static constexpr int kSide = kUnits * kPerUnit;

  // The table repeats its far faces.
  static constexpr int index(Int3 p) { return (p.z * (kSide + 1) + p.y) * (kSide + 1) + p.x; }

  // Scatters one feature in each unit cell. `combine` merges a feature into a value, given the offset to it and a
  // random direction.
  template <class Combine>
  Noise(float start, const Combine& combine);

  std::vector<float> table_;
};

}  // namespace sfumato
