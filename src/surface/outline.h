#pragma once

#include <array>
#include <vector>

#include "core/vector.h"

namespace sfumato {

using Segment = std::array<Vec3f, 2>;

// Moves the segments that make closed loops out of `segments`, and bridges gaps of up to `tolerance` to close them.
std::vector<Segment> take_closed_loops(std::vector<Segment>& segments, double tolerance);

// Triangles that cover what is inside an odd number of the loops, which lie in a plane with that normal.
std::vector<std::array<Vec3f, 3>> fill_loops(const std::vector<Segment>& loops, Vec3 normal);

}  // namespace sfumato
