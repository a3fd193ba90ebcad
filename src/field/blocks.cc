#include "field/blocks.h"

#include <algorithm>
#include <array>
#include <mutex>
#include <utility>

namespace sfumato {
namespace {

using Block = std::array<float, kBlockVoxels>;

class SharedBlock {
 public:
  std::shared_ptr<const Block> take(std::size_t index, const FillBlock& fill) {
    const std::lock_guard lock(mutex_);
    if (!values_) {
      values_ = std::make_shared<Block>();
      fill(index, *values_);
    }
    return --takers_left_ > 0 ? values_ : std::move(values_);
  }

 private:
  std::mutex mutex_;
  std::shared_ptr<Block> values_;
  int takers_left_ = 8;
};

// `step` leads from the brick's place to the block's: 0 or 1 along each axis.
void copy_into_brick(const Block& block, Int3 step, std::span<float, kBrickPoints> values) {
  const Int3 first = step * kBrickCells;
  for (int z = 0; z < (step.z == 0 ? kBrickCells : 1); ++z) {
    for (int y = 0; y < (step.y == 0 ? kBrickCells : 1); ++y) {
      const float* from = &block[voxel_in_block(0, y, z)];
      float* to = &values[point_in_brick(first.x, first.y + y, first.z + z)];
      if (step.x == 0) {
        std::copy_n(from, kBrickCells, to);
      } else {
        *to = *from;
      }
    }
  }
}

}  // namespace

Field field_from_blocks(std::span<const Int3> places, const FillBlock& fill) {
  using Entry = std::pair<Int3, std::uint32_t>;
  std::vector<Entry> sorted(places.size());
  for (std::uint32_t i = 0; i < places.size(); ++i) sorted[i] = {places[i], i};
  std::ranges::sort(sorted);
  sorted.erase(std::ranges::unique(sorted, {}, &Entry::first).begin(), sorted.end());

  std::vector<SharedBlock> blocks(sorted.size());
  const auto fill_brick = [&](Int3 first_voxel, std::span<float, kBrickPoints> values) {
    const Int3 place = brick_of(first_voxel);
    for_each_point({}, {1, 1, 0}, [&](Int3 column) {
      // Blocks one above the other in z are neighbours in the sorted list.
      auto entry = std::ranges::lower_bound(sorted, place + column, {}, &Entry::first);
      for (; entry != sorted.end() && entry->first <= place + column + Int3{0, 0, 1}; ++entry) {
        copy_into_brick(*blocks[entry - sorted.begin()].take(entry->second, fill), entry->first - place, values);
      }
    });
  };
  return {{places.begin(), places.end()}, fill_brick};
}

}  // namespace sfumato
