#pragma once

#include <array>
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

using Row = std::array<float, 8>;

// Noise with features about a unit across, a mean of 0 and values within -1 to 1, looked up in a table that tiles.
class Noise {
 public:
  // Round domes with sharp creases between them, as on a cauliflower.
  static const Noise& billows();
  static const Noise& smooth();

  [[nodiscard]] float greatest() const { return greatest_; }

  // The values at eight points, from `first` on by `step`. Working on a row at once lets the compiler vectorise.
  [[nodiscard]] Row row(Vec3f first, Vec3f step) const;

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
  float greatest_ = 0;
};

}  // namespace sfumato
