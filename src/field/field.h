#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "core/geometry.h"

namespace sfumato {

inline constexpr int kBrickCells = 8;               // Along an edge.
inline constexpr int kBrickSide = kBrickCells + 1;  // A brick repeats its far faces, so no cell straddles two bricks.
inline constexpr int kBrickPoints = kBrickSide * kBrickSide * kBrickSide;
inline constexpr int kMaxFieldExtent = 1 << 19;  // Voxels along an axis of the box round the occupied ones.
inline constexpr int kMaxFieldBricks = 1 << 23;

constexpr int point_in_brick(int x, int y, int z) { return (z * kBrickSide + y) * kBrickSide + x; }
constexpr Int3 brick_of(Int3 voxel) { return {voxel.x >> 3, voxel.y >> 3, voxel.z >> 3}; }

// Values on the integer lattice, trilinear between, and 0 wherever nothing is stored. Immutable. Memory follows the
// occupied voxels: 16 bits each, spread between the least and greatest value of their brick.
class Field {
 public:
  struct Brick {
    Int3 place;  // Its first voxel is at place * kBrickCells.
    float least = 0;
    float greatest = 0;
    std::uint32_t slot = 0;  // In the pool. Bricks of one value all share slot 0.

    [[nodiscard]] float step() const { return (greatest - least) / 65535; }  // value = least + step * code
  };

  struct Summary {
    std::uint64_t occupied_voxels = 0;  // Those above 0.
    double sum = 0;
    double greatest = 0;
    double typical = 0;  // The mean value, weighted by value: what most of the mass is at.
    Box bounds;          // Outside this the interpolated value is 0.
  };

  // A node of a bounding hierarchy over the bricks. The root is node 0, and a first child follows its parent.
  struct Node {
    Vec3f low, high;
    int second_child = 0;  // 0 in a leaf.
  };

  // Sets the values, all 0 beforehand, of the 9^3 voxels from `first_voxel` on, ordered by point_in_brick.
  // It is called from many threads at once.
  using Fill = std::function<void(Int3 first_voxel, std::span<float, kBrickPoints> values)>;

  Field() = default;

  // `places` holds brick_of(voxel) for every voxel that may be above 0, in any order and with repeats. Negative and
  // non-finite values count as 0. Past a limit above, throws InputError with a message that the caller can prefix.
  Field(std::vector<Int3> places, const Fill& fill);

  [[nodiscard]] bool empty() const { return bricks_.empty(); }
  [[nodiscard]] const Summary& summary() const { return summary_; }
  [[nodiscard]] std::span<const Brick> bricks() const { return bricks_; }
  [[nodiscard]] std::span<const Node> hierarchy() const { return hierarchy_; }
  [[nodiscard]] const std::uint16_t* codes(const Brick& brick) const {
    return pool_.get() + std::size_t{brick.slot} * kBrickPoints;
  }

  // The brick at a place, or null where all is 0.
  [[nodiscard]] const Brick* find(Int3 place) const {
    for (std::uint32_t i = hash(place);; ++i) {
      const int found = table_[i & (table_.size() - 1)];
      if (found < 0) return nullptr;
      if (bricks_[found].place == place) return &bricks_[found];
    }
  }

  [[nodiscard]] float at(Int3 voxel) const;
  [[nodiscard]] double sample(Vec3 index) const;

 private:
  static std::uint32_t hash(Int3 place) {
    const Triple<std::uint64_t> p = place.as<std::uint64_t>();
    return (p.x * 0x9E3779B97F4A7C15 + p.y * 0xC2B2AE3D27D4EB4F + p.z * 0x165667B19E3779F9) >> 36;
  }

  std::vector<Brick> bricks_;
  std::vector<int> table_{-1};  // Open addressing into bricks_; a power of two long.
  std::vector<Node> hierarchy_;
  std::unique_ptr<std::uint16_t[]> pool_;
  Summary summary_;
};

// A field and where it lies in its file's space.
struct Grid {
  std::shared_ptr<const Field> field;  // Never null, but it may be empty.
  Affine object_from_index;
};

}  // namespace sfumato
