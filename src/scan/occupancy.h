#pragma once

#include <cstdint>
#include <vector>

#include "core/pencil.h"
#include "scan/scan.h"
#include "scan/transfer_table.h"

namespace sfumato {

inline constexpr int kScanBlockCells = 8;

// The least and greatest code at the corners of each block of 8x8x8 cells of a scan.
struct BlockRanges {
  explicit BlockRanges(const Scan& scan);

  struct Range {
    float least, greatest;
  };

  Int3 size;
  std::vector<Range> ranges;  // X runs fastest.
};

// The blocks in which a transfer function shows anything. It takes no pass over the voxels, so it follows an edit at
// once.
class Occupancy {
 public:
  Occupancy(const BlockRanges& blocks, const TransferTable& table);

  // In voxels, like the boxes and rays below. Empty if nothing shows.
  [[nodiscard]] const Box& bounds() const { return bounds_; }

  // Among the blocks from `first` to `last`, which must exist.
  [[nodiscard]] bool any_of_blocks(Int3 first, Int3 last) const;
  [[nodiscard]] bool any_within(const Box& box) const;

  // Appends, in order, the stretches of `range` in which the rays meet such a block, widened by `margin`.
  void find_intervals(const RayBounds& rays, Interval range, double margin, std::vector<Interval>& intervals) const;

 private:
  [[nodiscard]] std::size_t corner(int x, int y, int z) const {
    return (static_cast<std::size_t>(z) * (size_.y + 1) + y) * (size_.x + 1) + x;
  }

  Int3 size_;
  std::vector<std::uint32_t> counts_;  // Of the occupied blocks below each corner, on all three axes.
  Box bounds_;
};

}  // namespace sfumato
