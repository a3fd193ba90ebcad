#include "demo/noise.h"

#include <numeric>

#include "field/blocks.h"

namespace sfumato {

template <class Combine>
Noise::Noise(float start, const Combine& combine) : table_(index(Int3::all(kSide)) + 1, start) {
  const auto wrapped = [](Int3 p) { return index({p.x & (kSide - 1), p.y & (kSide - 1), p.z & (kSide - 1)}); };
  Random random(1);
  for_each_point({}, Int3::all(kUnits - 1), [&](Int3 cell) {
    const Vec3f feature = (cell.as<double>() + random.in_cube(0.05, 0.95)).as<float>();
    const Vec3f direction = random.in_cube(-1, 1).as<float>();
    const Int3 centre = (feature * kPerUnit).as<int>();
    for_each_point(centre - Int3::all(kPerUnit - 1), centre + Int3::all(kPerUnit), [&](Int3 p) {
      float& value = table_[wrapped(p)];
      value = combine(value, p.as<float>() * (1.0F / kPerUnit) - feature, direction);
    });
  });
  for_each_point({}, Int3::all(kSide), [&](Int3 p) { table_[index(p)] = table_[wrapped(p)]; });

  const auto mean =
      static_cast<float>(std::reduce(table_.begin(), table_.end(), 0.0) / static_cast<double>(table_.size()));
  const auto [low, high] = std::ranges::minmax(table_);
  for (float& value : table_) value = (value - mean) / std::max(high - mean, mean - low);
}

const Noise& Noise::billows() {
  static const Noise noise(-0.7F,
                           [](float value, Vec3f offset, Vec3f) { return std::max(value, -dot(offset, offset)); });
  return noise;
}

const Noise& Noise::smooth() {
  static const Noise noise(0, [](float value, Vec3f offset, Vec3f direction) {
    const float near = std::max(1 - dot(offset, offset), 0.0F);
    return value + near * near * near * dot(offset, direction);
  });
  return noise;
}

}  // namespace sfumato
