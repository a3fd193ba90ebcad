#include "scan/coarse_scan.h"

#include <tbb/parallel_for.h>

#include <vector>

namespace sfumato {

namespace {

// A cell that overhangs the scan repeats its last voxels.
template <class Code>
void average_row(const ScanLayout& layout, const Code* codes, const Coarsening& cells, int y, int z, Code* means) {
  const Int3 factor = cells.factor;
  const Int3 last = layout.size - Int3::all(1);
  std::vector<float> sums(layout.size.x);
  for (int i = 0; i < factor.y * factor.z; ++i) {
    const Code* row = codes + layout.index_of(min({0, y * factor.y + i % factor.y, z * factor.z + i / factor.y}, last));
#pragma omp simd
    for (int x = 0; x < layout.size.x; ++x) sums[x] += row[x];
  }
  const auto count = static_cast<float>(factor.x * factor.y * factor.z);
  for (int x = 0; x < cells.size.x; ++x) {
    float sum = 0;
    for (int i = 0; i < factor.x; ++i) sum += sums[std::min(x * factor.x + i, last.x)];
    means[x] = static_cast<Code>(sum / count + (std::is_integral_v<Code> ? 0.5F : 0));
  }
}

}  // namespace

Coarsening::Coarsening(Int3 voxels, const Affine& world_from_voxel, double most_cells) {
  while (static_cast<double>(voxels.x) * voxels.y * voxels.z > most_cells * factor.x * factor.y * factor.z) {
    Vec3 shortness;
    for (int axis = 0; axis < 3; ++axis) {
      if (factor[axis] < voxels[axis])
        shortness[axis] = 1 / (length(world_from_voxel.column(axis)) * (factor[axis] + 0.5));
    }
    ++factor[main_axis(shortness)];
  }
  for (int axis = 0; axis < 3; ++axis) size[axis] = (voxels[axis] - 1) / factor[axis] + 1;
  const Vec3 scale = factor.as<double>();
  voxel_from_cell = Affine::translation((scale - Vec3::all(1)) / 2) * Affine::scaling(scale);
}

Scan coarsened(const Scan& scan, const Coarsening& cells) {
  ScanLayout layout = scan.layout();
  layout.size = cells.size;
  layout.world_from_voxel = layout.world_from_voxel * cells.voxel_from_cell;
  return scan.with_codes([&]<class Code>(const Code* codes) {
    auto means = std::make_unique_for_overwrite<Code[]>(layout.voxel_count());
    tbb::parallel_for(0, cells.size.z, [&](int z) {
      for (int y = 0; y < cells.size.y; ++y)
        average_row(scan.layout(), codes, cells, y, z, &means[layout.index_of({0, y, z})]);
    });
    return Scan(layout, std::move(means));
  });
}

}  // namespace sfumato
