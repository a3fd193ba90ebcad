#pragma once

#include <functional>
#include <span>
#include <vector>

#include "light/light_source.h"
#include "light/smooth/grid_matter.h"
#include "light/smooth/harmonics.h"

namespace sfumato {

class SmoothSky;

// A coarse grid with the smooth light at its nodes.
struct LightGrid {
  GridShape shape;
  AffineF node_from_world;
  const LightGrid* outer = nullptr;  // The grid that this one lies in, if any.
  GridMatter matter;                 // Once solved, only its extinction and emission are kept.
  std::vector<NodeMoments> moments;  // The first are the sky's, for nodes that are far from any matter.
  std::vector<int> moments_of_node;
  // The mean radiance that a cell's length scatters, by colour and node. Only with solids, which gather it.
  std::array<std::vector<float>, 3> scattered;
};

// All that lights a grid.
struct GridLights {
  const SmoothSky& sky;
  std::span<const LightSource> sources;  // Their shadow maps are traced.
  const SolidTracer* solids;             // Null if there are none.
  int ordinates_across;
  float tolerance;                        // Of the iteration: its residual, relative to the light that is put in.
  const std::function<bool()>& carry_on;  // Asked now and then, from any thread.
};

// Finds the moments of a grid that has its matter, and whose outer grid is solved. Throws Cancelled.
void solve_grid(LightGrid& grid, const GridLights& lights);

// The moments of the light that comes straight from the sources, for each colour, by slot.
std::array<std::vector<float>, 3> direct_moments(const LightGrid& grid, const GridRows& rows, const GridLights& lights);

}  // namespace sfumato
