#include "light/smooth/openness.h"

#include <tbb/parallel_for.h>

namespace sfumato {

namespace {

constexpr int kMargin = 2;

// How much each coarse cell stops on its diagonal. Opacities are averaged, not extinctions, so that a sliver of bone
// does not fill the cell.
ExtinctionGrid opacities(const ExtinctionGrid& matter, Int3 factor, Int3 size) {
  ExtinctionGrid coarse{size, {}, std::vector<float>(static_cast<std::size_t>(size.x) * size.y * size.z)};
  const auto fine_size = static_cast<float>(matter.world_from_cell.mean_scale());
  const auto cells = static_cast<float>(factor.x * factor.y * factor.z);
  const float crossings = std::numbers::sqrt3_v<float> * std::cbrt(cells);
  tbb::parallel_for(0, size.z - 2 * kMargin, [&](int z) {
    std::vector<float> sums(static_cast<std::size_t>(size.x) * factor.x);
    for (int y = 0; y < size.y - 2 * kMargin; ++y) {
      std::ranges::fill(sums, 0.0F);
      for (int k = z * factor.z; k < std::min((z + 1) * factor.z, matter.size.z); ++k) {
        for (int j = y * factor.y; j < std::min((y + 1) * factor.y, matter.size.y); ++j) {
          const float* row = &matter.values[matter.index_of(0, j, k)];
#pragma omp simd
          for (int i = 0; i < matter.size.x; ++i) {
            const float depth = row[i] * fine_size;
            sums[i] += 1 - 1 / (1 + depth * (1 + depth / 2));
          }
        }
      }
      for (int x = 0; x < size.x - 2 * kMargin; ++x) {
        float sum = 0;
        for (int i = 0; i < factor.x; ++i) sum += sums[x * factor.x + i];
        if (sum == 0) continue;
        coarse.values[coarse.index_of(x + kMargin, y + kMargin, z + kMargin)] =
            1 - std::pow(std::max(1 - sum / cells, 0.0F), crossings);
      }
    }
  });
  return coarse;
}

// Adds the occlusion along the four diagonals that go one way in Z. The outermost cells stay clear, so shifted reads
// that wrap round a row find nothing.
void sweep(const ExtinctionGrid& opacity, int step_z, float fade, std::vector<float>& total) {
  const int width = opacity.size.x;
  const int area = width * opacity.size.y;
  const int spare = 2 * width + 2;
  std::vector<float> storage(3 * static_cast<std::size_t>(area + 2 * spare));
  float* occlusion = storage.data() + spare;
  float* leaving = occlusion + area + 2 * spare;
  float* spread = leaving + area + 2 * spare;
  std::vector<float> inner(area);
  for (int i = width; i < area - width; ++i) inner[i] = i % width == 0 || i % width == width - 1 ? 0 : fade;
  for (const int shift : {width + 1, width - 1, 1 - width, -1 - width}) {
    std::fill_n(occlusion, area, 0.0F);
    for (int n = 1; n < opacity.size.z; ++n) {
      const int z = step_z > 0 ? n : opacity.size.z - 1 - n;
      const float* before = &opacity.values[opacity.index_of(0, 0, z - step_z)];
      float* sum = &total[opacity.index_of(0, 0, z)];
#pragma omp simd
      for (int i = 0; i < area; ++i) leaving[i] = inner[i] * (occlusion[i] + before[i] * (1 - occlusion[i]));
#pragma omp simd
      for (int i = 0; i < area; ++i) spread[i] = leaving[i - 1] + 2 * leaving[i] + leaving[i + 1];
      const float* from = spread + shift;
#pragma omp simd
      for (int i = 0; i < area; ++i) {
        occlusion[i] = (from[i - width] + 2 * from[i] + from[i + width]) * (1.0F / 16);
        sum[i] += occlusion[i];
      }
    }
  }
}

}  // namespace

Openness::Openness(const ExtinctionGrid& matter, double reach, double cell_size) {
  Int3 factor;
  for (int axis = 0; axis < 3; ++axis) {
    factor[axis] = std::clamp(static_cast<int>(std::lround(cell_size / length(matter.world_from_cell.column(axis)))), 1,
                              matter.size[axis]);
    size[axis] = (matter.size[axis] - 1) / factor[axis] + 1 + 2 * kMargin;
  }
  const Vec3 scale = factor.as<double>();
  const Affine world_from_cell = matter.world_from_cell *
                                 Affine::translation((scale - Vec3::all(1)) / 2 - scale * kMargin) *
                                 Affine::scaling(scale);
  cell_from_world = world_from_cell.inverse();

  const ExtinctionGrid opacity = opacities(matter, factor, size);
  const auto fade = static_cast<float>(std::exp(-std::numbers::sqrt3 * world_from_cell.mean_scale() / reach));
  const std::size_t count = opacity.values.size();
  std::vector<float> totals[2];
  tbb::parallel_for(0, 2, [&](int way) {
    totals[way].resize(count);
    sweep(opacity, 2 * way - 1, fade, totals[way]);
  });

  std::vector<std::uint8_t> bytes(count + size.x + 1);
#pragma omp simd
  for (std::size_t i = 0; i < count; ++i) {
    bytes[i] = static_cast<std::uint8_t>(255.5F - (totals[0][i] + totals[1][i]) * (255.0F / 8));
  }
  squares.resize(count);
  const std::uint8_t* next_row = bytes.data() + size.x;
#pragma omp simd
  for (std::size_t i = 0; i < count; ++i) {
    squares[i] = bytes[i] | bytes[i + 1] << 8 | next_row[i] << 16 | static_cast<std::uint32_t>(next_row[i + 1]) << 24;
  }
}

}  // namespace sfumato
