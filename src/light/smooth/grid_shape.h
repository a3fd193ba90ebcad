#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "stage/stage.h"

namespace sfumato {

// The nodes of a coarse grid on which smooth light is found. They lie at whole multiples of the cell's size, so they
// stay where they are while a medium moves and grows.
struct GridShape {
  Vec3 first;  // In cells, from the world's origin.
  Int3 size;
  double cell = 1;

  [[nodiscard]] int count() const { return size.x * size.y * size.z; }
  [[nodiscard]] int index(Int3 node) const { return (node.z * size.y + node.y) * size.x + node.x; }
  [[nodiscard]] Box nodes() const { return {{}, (size - Int3::all(1)).as<double>()}; }
  [[nodiscard]] Affine world_from_node() const { return Affine::scaling(Vec3::all(cell)) * Affine::translation(first); }
  [[nodiscard]] Affine node_from_world() const {
    return Affine::translation(-first) * Affine::scaling(Vec3::all(1 / cell));
  }
};

// One grid over all of a stage's media, fog and emitters, and then a finer one round each group that is small beside
// that. Each has at most about `most_nodes`. There is none if the stage has no such parts.
std::vector<GridShape> plan_grids(const Stage& stage, double most_nodes);

// The nodes that are worked on, packed in rows of whole vectors. A slot is a place in that packing.
struct GridRows {
  static constexpr int kVector = 16;

  struct Row {
    int first = 0;  // Node along the row.
    int count = 0;
    int slot = 0;
  };

  // Rows run along `row_axis`, X or Y, and cover every node that is not 0 in `wanted`.
  GridRows(const GridShape& shape, std::span<const std::uint8_t> wanted, int row_axis);

  [[nodiscard]] const Row& through(Int3 node) const { return rows[node.z * rows_across + node[1 - axis]]; }
  [[nodiscard]] int slots() const { return static_cast<int>(nodes.size()); }

  // A grid's values by slot.
  [[nodiscard]] std::vector<float> packed(std::span<const float> by_node) const;

  int axis;
  int rows_across;
  std::vector<Row> rows;
  std::vector<int> nodes;  // Of each slot; -1 beyond the grid's edge.
};

}  // namespace sfumato
