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
  const float reach = std::max(high - mean, mean - low);
  for (float& value : table_) value = (value - mean) / reach;
  greatest_ = (high - mean) / reach;
}

Row Noise::row(Vec3f first, Vec3f step) const {
  constexpr int kCount = std::tuple_size_v<Row>;
  std::array<Row, 3> fractions;
  std::array<int, kCount> corners{};
  for (int axis = 2; axis >= 0; --axis) {
    // The shift, a whole number of tiles, lets truncation round down.
    const float start = first[axis] * kPerUnit + 256 * kSide;
    const float stride = step[axis] * kPerUnit;
    for (int i = 0; i < kCount; ++i) {
      const float at = start + stride * static_cast<float>(i);
      const int cell = static_cast<int>(at);
      fractions[axis][i] = at - static_cast<float>(cell);
      corners[i] = corners[i] * (kSide + 1) + (cell & (kSide - 1));
    }
  }
  Row values;
  for (int i = 0; i < kCount; ++i) {
    const auto edge = [&](int y, int z) {
      const float near = table_[corners[i] + index({0, y, z})];
      return near + (table_[corners[i] + index({1, y, z})] - near) * fractions[0][i];
    };
    const float near = edge(0, 0) + (edge(1, 0) - edge(0, 0)) * fractions[1][i];
    const float far = edge(0, 1) + (edge(1, 1) - edge(0, 1)) * fractions[1][i];
    values[i] = near + (far - near) * fractions[2][i];
  }
  return values;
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
