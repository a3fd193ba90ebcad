#pragma once

#include <algorithm>
#include <array>

#include "field/field.h"

namespace sfumato {

// The part of a window on a lattice plane that one brick holds. Neighbouring patches share their edges.
struct WindowPatch {
  Int3 place;
  int first_point = 0;  // In the brick.
  int first_cell = 0;   // In the window.
  int columns = 0;
  int rows = 0;
};

// Between a brick's points along each axis.
inline constexpr std::array<int, 3> kPointStrides{point_in_brick(1, 0, 0), point_in_brick(0, 1, 0),
                                                  point_in_brick(0, 0, 1)};

// Calls `copy(patch)` for each brick with a cell under a window. Columns follow the axis after `axis`.
template <class Copy>
[[gnu::always_inline]] inline void for_each_patch(int axis, int plane, const int (&first)[2], const int (&size)[2],
                                                  const Copy& copy) {
  const int column_axis = (axis + 1) % 3;
  const int row_axis = (axis + 2) % 3;
  const int last_column = first[0] + size[0] - 1;
  const int last_row = first[1] + size[1] - 1;
  WindowPatch patch;
  patch.place[axis] = plane >> 3;
  for (int row = first[1]; row < last_row; row += patch.rows - 1) {
    patch.place[row_axis] = row >> 3;
    patch.rows = std::min((row | 7) + 1, last_row) - row + 1;
    for (int column = first[0]; column < last_column; column += patch.columns - 1) {
      patch.place[column_axis] = column >> 3;
      patch.columns = std::min((column | 7) + 1, last_column) - column + 1;
      patch.first_point = (plane & 7) * kPointStrides[axis] + (column & 7) * kPointStrides[column_axis] +
                          (row & 7) * kPointStrides[row_axis];
      patch.first_cell = (row - first[1]) * size[0] + column - first[0];
      copy(patch);
    }
  }
}

}  // namespace sfumato
