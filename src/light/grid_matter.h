#pragma once

#include <array>
#include <vector>

#include "light/grid_shape.h"
#include "surface/solid_tracer.h"

namespace sfumato {

// A stage's media, fog and emitters, averaged over the cell round each node of a grid. Coefficients are for the length
// of a cell, and leave out the peaks of phase functions.
struct GridMatter {
  // A thicker cell is thinned to this, keeping its albedo. What a deep medium reflects does not depend on its density,
  // whereas a cell that hid its own middle would put the lit skin in the wrong place.
  static constexpr float kThickestCell = 1.5F;

  struct Channel {
    std::vector<float> extinction;
    std::vector<float> scattering;  // Empty with single scattering, like the next two.
    std::vector<float> forward;     // Scattering times the mean cosine.
    std::vector<float> emission;
  };

  // `solids` is null if there are none.
  GridMatter(const Stage& stage, const GridShape& shape, const SolidTracer* solids);

  std::array<Channel, 3> channels;
  std::vector<float> open;  // 0 at the nodes that a solid passes through, and otherwise 1.
  bool grey = true;         // Whether the channels differ in emission alone.
};

// Whether each node has matter within two cells of it.
std::vector<std::uint8_t> nodes_near_matter(const GridShape& shape, const GridMatter& matter);

}  // namespace sfumato
