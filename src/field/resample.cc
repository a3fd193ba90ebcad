#include "field/resample.h"

#include <algorithm>

#include "field/blocks.h"

namespace sfumato {
namespace {

constexpr int kHalfBlock = kBrickCells / 2;
constexpr std::size_t kMostRefinedBricks = 1 << 17;  // About 190 MB.

// Sets the eighth of a coarse block that starts at `first` to the means of the brick's voxels, eight at a time.
void halve_brick(const Field& field, const Field::Brick& brick, Int3 first, std::span<float, kBlockVoxels> values) {
  const float step = brick.step() / 8;
  for (int z = 0; z < kHalfBlock; ++z) {
    for (int y = 0; y < kHalfBlock; ++y) {
      const std::uint16_t* row = field.codes(brick) + point_in_brick(0, 2 * y, 2 * z);
      std::array<int, kBrickCells> sums;
      for (int x = 0; x < kBrickCells; ++x) {
        sums[x] = row[x] + row[point_in_brick(x, 1, 0)] + row[point_in_brick(x, 0, 1)] + row[point_in_brick(x, 1, 1)];
      }
      float* coarse = &values[voxel_in_block(first.x, first.y + y, first.z + z)];
      for (std::size_t x = 0; x < kHalfBlock; ++x) {
        coarse[x] = brick.least + step * static_cast<float>(sums[2 * x] + sums[2 * x + 1]);
      }
    }
  }
}

// Catmull-Rom, between the second and third of four values. Undershoots are cut off at each pass, or two of them would
// multiply into a ghost beside the medium.
float cubic(const float* p, std::ptrdiff_t stride, float t) {
  const float a = p[0];
  const float b = p[stride];
  const float c = p[2 * stride];
  const float d = p[3 * stride];
  return std::max(b + 0.5F * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a))), 0.0F);
}

void refine_block(const Field& field, Int3 place, int factor, std::span<float, kBlockVoxels> values) {
  const int cells = kBrickCells / factor;
  const Int3 first = place * cells - Int3::all(1);
  Int3 size = Int3::all(cells + 3);
  std::array<float, kBlockVoxels> coarse{};
  for_each_point({}, size - Int3::all(1), [&](Int3 p) { coarse[voxel_in_block(p.x, p.y, p.z)] = field.at(first + p); });
  if (std::ranges::all_of(coarse, [](float value) { return value == 0; })) return;
  for (int axis = 0; axis < 3; ++axis) {
    Int3 along;
    along[axis] = 1;
    const int stride = voxel_in_block(along.x, along.y, along.z);
    Int3 last_line = size - Int3::all(1);
    last_line[axis] = 0;
    for_each_point({}, last_line, [&](Int3 line) {
      const int start = voxel_in_block(line.x, line.y, line.z);
      for (int cell = 0, i = 0; cell < cells; ++cell) {
        for (int part = 0; part < factor; ++part, ++i) {
          const float t = static_cast<float>(part) / static_cast<float>(factor);
          values[start + i * stride] = cubic(&coarse[start + cell * stride], stride, t);
        }
      }
    });
    size[axis] = kBrickCells;
    std::ranges::copy(values, coarse.begin());
  }
}

}  // namespace

Grid coarsened(const Grid& grid) {
  const Field& field = *grid.field;
  std::vector<Int3> places;
  for (const Field::Brick& brick : field.bricks()) places.push_back(brick_of(brick.place * kHalfBlock));
  const auto fill = [&](std::size_t index, std::span<float, kBlockVoxels> values) {
    for_each_point({}, Int3::all(1), [&](Int3 octant) {
      const Field::Brick* brick = field.find(places[index] * 2 + octant);
      if (brick != nullptr) halve_brick(field, *brick, octant * kHalfBlock, values);
    });
  };
  return {std::make_shared<Field>(field_from_blocks(places, fill)),
          grid.object_from_index * Affine::translation(Vec3::all(0.5)) * Affine::scaling(Vec3::all(2))};
}

Grid cubic_refined(const Grid& grid) {
  const Field& field = *grid.field;
  if (field.empty()) return grid;
  const Box& bounds = field.summary().bounds;
  const double reach = greatest(max(abs(bounds.low), abs(bounds.high))) + kBrickCells;
  for (const int factor : {4, 2}) {
    if (field.bricks().size() * factor * factor * factor > kMostRefinedBricks) continue;
    if (2 * reach * factor > kMaxFieldExtent) continue;
    std::vector<Int3> places;
    for (const Field::Brick& brick : field.bricks()) {
      for_each_point({}, Int3::all(factor - 1), [&](Int3 part) { places.push_back(brick.place * factor + part); });
    }
    const auto fill = [&](std::size_t index, std::span<float, kBlockVoxels> values) {
      refine_block(field, places[index], factor, values);
    };
    return {std::make_shared<Field>(field_from_blocks(places, fill)),
            grid.object_from_index * Affine::scaling(Vec3::all(1.0 / factor))};
  }
  return grid;
}

}  // namespace sfumato
