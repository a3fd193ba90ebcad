#pragma once

#include <span>
#include <vector>

#include "light/smooth/grid_shape.h"
#include "light/smooth/harmonics.h"

namespace sfumato {

// One of the directions that stand for all of them.
struct Ordinate {
  Vec3 travel;    // Of unit length.
  double weight;  // Those of a whole set sum to 1.
};

// What a sweep reads and adds to, for one colour, by the slots of its rows. Several values for each slot lie one whole
// array after another.
struct SweepData {
  const float* extinction;
  const float* open;
  const float* source;  // The moments of the radiance that a cell's length adds.
  float* moments;
  float* lines;  // The radiance with which each line enters the grid. The sweep spoils it.
};

// Carries light through a grid, plane by plane, in several directions at once. Each direction has its own bundle of
// lines. A line steps from node to node as Bresenham's does, and each node is on just one, so no light is lost or
// blurred.
struct Sweep {
  struct Bundle {
    Ordinate ordinate;
    float step_cells;
    std::array<float, kHarmonics> harmonics;
    std::array<float, kHarmonics> weighted_harmonics;
    int first_line, width, height;
    Vec3 first_through;  // A point of the first line, in nodes.
  };

  // The ordinates all run the same way along `plane_axis`, and no faster along any other. Rows lie in the planes.
  Sweep(const GridShape& shape, const GridRows& grid_rows, int plane_axis, std::span<const Ordinate> ordinates);

  // Adds four moments of the mean radiance in each cell. It conserves energy, and so is fit to iterate.
  void add_cell_means(const SweepData& data) const;
  // Adds all nine moments of the radiance at each node.
  void add_node_values(const SweepData& data) const;

  // In nodes.
  [[nodiscard]] Ray line(const Bundle& bundle, int number) const;

  const GridRows& rows;
  Int3 size;
  int axis;
  int across;  // The axis that is neither the planes' nor the rows'.
  std::vector<Bundle> bundles;
  std::vector<int> line_starts;  // For each plane and bundle, the line through the plane's first node.
  int line_count = 0;
};

}  // namespace sfumato
