#pragma once

#include <array>
#include <vector>

#include "light/smooth/grid_shape.h"
#include "surface/solid_tracer.h"

namespace sfumato {

// A stage's media, fog and emitters, averaged over the cell round each node of a grid. Coefficients are for the length
// of a cell, and leave out the peaks of phase functions. Cells that are thick to light are thinned.
struct GridMatter {
  struct Channel {
    std::vector<float> extinction;
    // Times each Legendre moment of the phase function. Empty with single scattering, like the next.
    std::array<std::vector<float>, 3> scattering;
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
