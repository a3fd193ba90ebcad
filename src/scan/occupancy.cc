#include "scan/occupancy.h"

#include <tbb/parallel_for.h>

namespace sfumato {

namespace {

constexpr double kFinestStretchCells = 4;

int blocks_along(int voxels) { return (voxels - 1) / kScanBlockCells + 1; }

// Rows are merged whole, which vectorises, before they are cut into blocks.
template <class Code>
void find_row_of_ranges(const ScanLayout& layout, const Code* codes, int block_y, int block_z,
                        BlockRanges::Range* ranges) {
  const Int3 first = Int3{0, block_y, block_z} * kScanBlockCells;
  const Int3 last = min(first + Int3::all(kScanBlockCells), layout.size - Int3::all(1));
  const int width = layout.size.x;
  std::vector<Code> lows(codes + layout.index_of(first), codes + layout.index_of(first) + width);
  std::vector<Code> highs = lows;
  Code* __restrict low = lows.data();
  Code* __restrict high = highs.data();
  for (int z = first.z; z <= last.z; ++z) {
    for (int y = first.y; y <= last.y; ++y) {
      const Code* __restrict row = codes + layout.index_of({0, y, z});
#pragma omp simd
      for (int x = 0; x < width; ++x) {
        low[x] = row[x] < low[x] ? row[x] : low[x];
        high[x] = row[x] > high[x] ? row[x] : high[x];
      }
    }
  }
  for (int x = 0; x < width; x += kScanBlockCells) {
    const int end = std::min(x + kScanBlockCells + 1, width);
    *ranges++ = {static_cast<float>(*std::min_element(low + x, low + end)),
                 static_cast<float>(*std::max_element(high + x, high + end))};
  }
}

}  // namespace

BlockRanges::BlockRanges(const Scan& scan)
    : size{blocks_along(scan.size().x), blocks_along(scan.size().y), blocks_along(scan.size().z)},
      ranges(static_cast<std::size_t>(size.x) * size.y * size.z) {
  tbb::parallel_for(0, size.y * size.z, [&](int row) {
    scan.with_codes([&](const auto* codes) {
      find_row_of_ranges(scan.layout(), codes, row % size.y, row / size.y,
                         &ranges[static_cast<std::size_t>(row) * size.x]);
    });
  });
}

Occupancy::Occupancy(const BlockRanges& blocks, const TransferTable& table)
    : size_(blocks.size), counts_(corner(0, 0, size_.z + 1)) {
  const BlockRanges::Range* range = blocks.ranges.data();
  Int3 first = size_;
  Int3 last = Int3::all(-1);
  for (int z = 0; z < size_.z; ++z) {
    for (int y = 0; y < size_.y; ++y) {
      std::uint32_t in_row = 0;
      for (int x = 0; x < size_.x; ++x, ++range) {
        if (!table.is_clear(range->least, range->greatest)) {
          ++in_row;
          first = min(first, {x, y, z});
          last = max(last, {x, y, z});
        }
        counts_[corner(x + 1, y + 1, z + 1)] =
            in_row + counts_[corner(x + 1, y, z + 1)] + counts_[corner(x + 1, y + 1, z)] - counts_[corner(x + 1, y, z)];
      }
    }
  }
  if (last.x < 0) return;
  // A single slice reaches half a voxel below 0.
  bounds_ = {first.as<double>() * kScanBlockCells - Vec3::all(0.5),
             (last + Int3::all(1)).as<double>() * kScanBlockCells};
}

bool Occupancy::any_of_blocks(Int3 first, Int3 last) const {
  const auto below = [&](int z) {
    return counts_[corner(last.x + 1, last.y + 1, z)] - counts_[corner(first.x, last.y + 1, z)] -
           counts_[corner(last.x + 1, first.y, z)] + counts_[corner(first.x, first.y, z)];
  };
  return below(last.z + 1) != below(first.z);
}

bool Occupancy::any_within(const Box& box) const {
  const Vec3 low = max(box.low, bounds_.low);
  const Vec3 high = min(box.high, bounds_.high);
  if (!(least(high - low) >= 0)) return false;
  const auto block_of = [&](Vec3 voxel) { return min(voxel.as<int>() / kScanBlockCells, size_ - Int3::all(1)); };
  return any_of_blocks(block_of(low), block_of(high));
}

void Occupancy::find_intervals(const RayBounds& rays, Interval range, double margin,
                               std::vector<Interval>& intervals) const {
  const std::size_t first = intervals.size();
  const double finest = kFinestStretchCells / greatest(max(abs(rays.directions.low), abs(rays.directions.high)));
  const auto visit = [&](const auto& self, Interval part) -> void {
    Box reach = rays.at(part.near);
    reach.include(rays.at(part.far));
    if (!any_within(reach)) return;
    if (const double middle = (part.near + part.far) / 2; part.length() > 2 * finest && middle > part.near) {
      self(self, {part.near, middle});
      self(self, {middle, part.far});
    } else if (intervals.size() > first && intervals.back().far >= part.near - margin) {
      intervals.back().far = part.far + margin;
    } else {
      intervals.push_back({std::max(part.near - margin, 0.0), part.far + margin});
    }
  };
  if (!range.empty() && !bounds_.empty()) visit(visit, range);
}

}  // namespace sfumato
