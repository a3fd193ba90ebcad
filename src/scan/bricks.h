#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "core/vector.h"

namespace sfumato::diffusion {

// The solvers keep a scan's voxels in bricks of 8 x 8 x 8, X fastest, and only where the light has come.
inline constexpr int kBrickEdge = 8;
inline constexpr int kBrickCells = 512;
inline constexpr std::array<int, 3> kCellStrides{1, 8, 64};

constexpr Int3 brick_holding(Int3 voxel) { return {voxel.x >> 3, voxel.y >> 3, voxel.z >> 3}; }
constexpr int cell_holding(Int3 voxel) { return (voxel.x & 7) | (voxel.y & 7) << 3 | (voxel.z & 7) << 6; }
constexpr Int3 place_of_cell(int cell) { return {cell & 7, cell >> 3 & 7, cell >> 6}; }

// Faces are numbered -X, +X, -Y, +Y, -Z, +Z.
inline constexpr std::array<Int3, 6> kFaceSteps{{{-1, 0, 0}, {1, 0, 0}, {0, -1, 0}, {0, 1, 0}, {0, 0, -1}, {0, 0, 1}}};

constexpr bool is_within(Int3 place, Int3 size) { return least(place) >= 0 && least(size - place) > 0; }

// Calls `visit` with every place from `low` to `high`, both included, X fastest.
template <class Visit>
void for_each_place(Int3 low, Int3 high, const Visit& visit) {
  for (int z = low.z; z <= high.z; ++z) {
    for (int y = low.y; y <= high.y; ++y) {
      for (int x = low.x; x <= high.x; ++x) visit(Int3{x, y, z});
    }
  }
}

struct Cell {
  int slot = 0;
  int index = 0;
};

// Gives each brick that is in use a slot. Slot 0 stands for every other brick, and for what is outside the scan.
class BrickSlots {
 public:
  explicit BrickSlots(Int3 voxels)
      : size_(brick_holding(voxels + Int3::all(kBrickEdge - 1))),
        table_(static_cast<std::size_t>(size_.x) * size_.y * size_.z) {}

  [[nodiscard]] int count() const { return static_cast<int>(bricks_.size()); }  // Slot 0 included.
  [[nodiscard]] bool holds(Int3 brick) const { return is_within(brick, size_); }
  [[nodiscard]] int find(Int3 brick) const { return holds(brick) ? table_[index_of(brick)] : 0; }
  [[nodiscard]] Cell cell_at(Int3 voxel) const { return {find(brick_holding(voxel)), cell_holding(voxel)}; }
  [[nodiscard]] Int3 brick(int slot) const { return bricks_[slot]; }
  [[nodiscard]] Int3 voxel(Cell cell) const { return bricks_[cell.slot] * kBrickEdge + place_of_cell(cell.index); }
  [[nodiscard]] const std::array<int, 6>& neighbours(int slot) const { return neighbours_[slot]; }
  [[nodiscard]] std::size_t bytes() const {
    return table_.size() * sizeof(int) + bricks_.size() * (sizeof(Int3) + sizeof(neighbours_[0]));
  }

  [[nodiscard]] Cell across(Cell cell, int face) const {
    const int step = face % 2 == 0 ? -kCellStrides[face / 2] : kCellStrides[face / 2];
    if ((cell.index >> (face / 2 * 3) & 7) != face % 2 * 7) return {cell.slot, cell.index + step};
    return {neighbours_[cell.slot][face], cell.index - 7 * step};
  }

  // The brick must be in the scan, and have no slot yet.
  int add(Int3 brick) {
    const int slot = table_[index_of(brick)] = count();
    bricks_.push_back(brick);
    neighbours_.emplace_back();
    for (int face = 0; face < 6; ++face) {
      const int other = neighbours_[slot][face] = find(brick + kFaceSteps[face]);
      if (other != 0) neighbours_[other][face ^ 1] = slot;
    }
    return slot;
  }

 private:
  [[nodiscard]] std::size_t index_of(Int3 brick) const {
    return (static_cast<std::size_t>(brick.z) * size_.y + brick.y) * size_.x + brick.x;
  }

  Int3 size_;
  std::vector<int> table_;
  std::vector<Int3> bricks_{1};
  std::vector<std::array<int, 6>> neighbours_{1};
};

// A value for each cell of each slot, at first 0. It grows without moving, and a vector may be read past a brick's
// ends.
template <class T>
class BrickPool {
 public:
  void grow(int slots) {
    while (static_cast<int>(chunks_.size() * kChunkSlots) < slots) chunks_.push_back(std::make_unique<Chunk>());
  }

  [[nodiscard]] T* operator[](int slot) { return start_of(slot); }
  [[nodiscard]] const T* operator[](int slot) const { return start_of(slot); }
  [[nodiscard]] T& operator[](Cell cell) { return start_of(cell.slot)[cell.index]; }
  [[nodiscard]] T operator[](Cell cell) const { return start_of(cell.slot)[cell.index]; }
  [[nodiscard]] std::size_t bytes() const { return chunks_.size() * sizeof(Chunk); }

 private:
  static constexpr unsigned kChunkSlots = 128;
  static constexpr std::size_t kMargin = 64 / sizeof(T);
  struct alignas(64) Chunk {
    std::array<T, std::size_t{kChunkSlots} * kBrickCells + 2 * kMargin> values;
  };

  [[nodiscard]] T* start_of(unsigned slot) const {
    return &chunks_[slot / kChunkSlots]->values[kMargin + std::size_t{slot % kChunkSlots} * kBrickCells];
  }

  std::vector<std::unique_ptr<Chunk>> chunks_;
};

}  // namespace sfumato::diffusion
