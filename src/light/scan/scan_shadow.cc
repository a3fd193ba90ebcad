// Classifies a scan's voxels, and averages their extinction into a coarse medium.

#include "light/scan/scan_shadow.h"

#include <tbb/parallel_for.h>

#include <utility>

#include "scan/coarse_scan.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "light/scan/scan_shadow.cc"
#include <hwy/foreach_target.h>

#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

namespace {

// Along one row of voxels.
class RowClassifier {
 public:
  RowClassifier(const ScanVolume& volume, const TransferTable& table)
      : volume_(volume),
        table_(table),
        voxel_from_world_(volume.world_from_voxel.inverse()),
        codes_(volume.scan->size().x + kLanes),
        extinctions_(codes_.size()) {}

  // Adds the extinction of the voxels from `first` on, up to `end_x`.
  void add(Int3 first, int end_x, float* sums) {
    Interval kept{first.x - 0.5, end_x - 0.5};
    const Ray row = volume_.world_from_voxel.ray({Int3{0, first.y, first.z}.as<double>(), {1, 0, 0}});
    for (const Plane& clip : volume_.clips) kept = kept.within(clip.behind(row));
    if (kept.empty()) return;
    first.x = static_cast<int>(std::ceil(kept.near));
    const int count = static_cast<int>(std::floor(kept.far)) + 1 - first.x;
    float* __restrict codes = codes_.data();
    float* __restrict extinctions = extinctions_.data();
    volume_.scan->with_codes([&](const auto* all) HWY_ATTR {
      const auto* __restrict from = all + volume_.scan->layout().index_of(first);
#pragma omp simd
      for (int i = 0; i < count; ++i) codes[i] = from[i];
    });
    for (int i = 0; i < count; i += kLanes) {
      const Float level = hn::MulAdd(load(codes + i), splat(table_.levels_per_code()), splat(table_.level_at_zero()));
      store(gather(table_.extinctions(), hn::NearestInt(clamp(level, zero(), splat(table_.last_level())))),
            extinctions + i);
    }
    if (volume_.tint || !volume_.transfer.gradient_opacity.empty()) {
      for (int i = 0; i < count; ++i) {
        if (extinctions[i] > 0) extinctions[i] *= factor_at(first + Int3{i, 0, 0});
      }
    }
#pragma omp simd
    for (int i = 0; i < count; ++i) sums[first.x + i] += extinctions[i];
  }

 private:
  [[nodiscard]] float factor_at(Int3 voxel) const {
    const double tinted = volume_.tint ? tint_at(*volume_.tint, voxel).opacity : 1;
    if (tinted == 0 || volume_.transfer.gradient_opacity.empty()) return static_cast<float>(tinted);
    const ScanLayout& layout = volume_.scan->layout();
    Vec3 gradient;
    volume_.scan->with_codes([&](const auto* codes) {
      for (int axis = 0; axis < 3; ++axis) {
        Int3 below = voxel;
        Int3 above = voxel;
        below[axis] = std::max(voxel[axis] - 1, 0);
        above[axis] = std::min(voxel[axis] + 1, layout.size[axis] - 1);
        const double rise = static_cast<double>(codes[layout.index_of(above)]) - codes[layout.index_of(below)];
        gradient += voxel_from_world_.rows[axis] * rise;
      }
    });
    return static_cast<float>(tinted * volume_.transfer.gradient_factor(length(gradient) * layout.slope / 2));
  }

  const ScanVolume& volume_;
  const TransferTable& table_;
  Affine voxel_from_world_;
  std::vector<float> codes_, extinctions_;
};

}  // namespace

void average_slice(const ScanVolume& volume, const ClassifiedScan& classified, Int3 factor, int z,
                   ExtinctionGrid& grid) {
  const Int3 size = volume.scan->size();
  RowClassifier classifier(volume, classified.table);
  std::vector<float> sums(static_cast<std::size_t>(grid.size.x) * factor.x);
  // Thick cells are sampled well enough by every other row.
  const Int3 stride{1, factor.y > 3 ? 2 : 1, factor.z > 3 ? 2 : 1};
  constexpr int kChunk = 4 * kScanBlockCells;
  for (int y = 0; y < grid.size.y; ++y) {
    const Int3 first = Int3{0, y, z} * factor;
    const Int3 last = min(first + factor, size) - Int3::all(1);
    const auto is_occupied = [&](int x) {
      return classified.occupancy.any_of_blocks(
          Int3{x, first.y, first.z} / kScanBlockCells,
          Int3{std::min(x + kChunk, size.x) - 1, last.y, last.z} / kScanBlockCells);
    };
    const int rows = ((factor.y - 1) / stride.y + 1) * ((factor.z - 1) / stride.z + 1);
    bool found = false;
    for (int x = 0; x < size.x; x += kChunk) {
      const int start = x;
      while (x < size.x && is_occupied(x)) x += kChunk;
      if (x == start) continue;
      if (!std::exchange(found, true)) std::ranges::fill(sums, 0.0F);
      for (int k = first.z; k <= last.z; k += stride.z) {
        for (int j = first.y; j <= last.y; j += stride.y)
          classifier.add({start, j, k}, std::min(x, size.x), sums.data());
      }
    }
    if (!found) continue;
    float* cells = &grid.values[grid.index_of(0, y, z)];
    const float weight = 1 / static_cast<float>(rows * factor.x);
    for (int i = 0; i < factor.x; ++i) {
      for (int x = 0; x < grid.size.x; ++x) cells[x] += sums[x * factor.x + i] * weight;
    }
  }
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sfumato {

HWY_EXPORT(average_slice);

namespace {

// A cell thicker than this would cast no darker a shadow, and would spill it onto its own surface.
constexpr double kThickestCell = 4;

ExtinctionGrid average_extinction(const ScanVolume& volume, const ClassifiedScan& classified, double most_cells) {
  const Coarsening cells(volume.scan->size(), volume.world_from_voxel, most_cells);
  const Int3 factor = cells.factor;
  ExtinctionGrid grid{cells.size, volume.world_from_voxel * cells.voxel_from_cell};
  grid.values.resize(grid.index_of(0, 0, grid.size.z));
  tbb::parallel_for(0, grid.size.z, [&](int z) {
    HWY_DYNAMIC_DISPATCH(average_slice)(volume, classified, factor, z, grid);
  });
  return grid;
}

std::shared_ptr<const Field> field_of(const ExtinctionGrid& grid) {
  std::vector<Int3> places;
  for (int z = 0; z < grid.size.z; z += kBrickCells) {
    for (int y = 0; y < grid.size.y; y += kBrickCells) {
      for (int x = 0; x < grid.size.x; x += kBrickCells) places.push_back(brick_of({x, y, z}));
    }
  }
  const auto thickest = static_cast<float>(kThickestCell / grid.world_from_cell.mean_scale());
  return std::make_shared<Field>(std::move(places), [&](Int3 first, std::span<float, kBrickPoints> values) {
    const Int3 from = max(first, {});
    const Int3 end = min(first + Int3::all(kBrickSide), grid.size);
    for (int z = from.z; z < end.z; ++z) {
      for (int y = from.y; y < end.y; ++y) {
        const float* row = &grid.values[grid.index_of(from.x, y, z)];
        float* to = &values[point_in_brick(from.x - first.x, y - first.y, z - first.z)];
        for (int i = 0; i < end.x - from.x; ++i) to[i] = std::min(row[i], thickest);
      }
    }
  });
}

Openness openness_of(const ScanVolume& volume, const ExtinctionGrid& matter) {
  const ScanShadingTerms terms(volume);
  return {matter, terms.occlusion_reach, terms.occlusion_lift / 1.3};
}

}  // namespace

ScanShadow::ScanShadow(const ScanVolume& volume, const ClassifiedScan& classified, double most_cells)
    : ScanShadow(volume, average_extinction(volume, classified, most_cells),
                 min(classified.table.mean_color(), Rgb::all(1))) {}

ScanShadow::ScanShadow(const ScanVolume& volume, const ExtinctionGrid& matter, Rgb albedo)
    : proxy{field_of(matter), matter.world_from_cell, {albedo, Rgb::all(1) - albedo}},
      openness(openness_of(volume, matter)) {}

}  // namespace sfumato
#endif
