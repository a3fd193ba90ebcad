#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>

#include "io/vdb/vdb_file.h"

// Which of a file's grids to use when the scene names none. Each is null if nothing suits.

namespace sfumato {

// Never a grid whose name says that it is something else, such as a temperature or Mantaflow's shadow.
const VdbGrid* likeliest_density(std::span<const VdbGrid> grids);

const VdbGrid* likeliest_flame(std::span<const VdbGrid> grids);
const VdbGrid* likeliest_temperature(std::span<const VdbGrid> grids);
const VdbGrid* likeliest_velocity(std::span<const VdbGrid> grids);

// The scalar grids STEM.x, STEM.y and STEM.z, or the same with an underscore or no separator. Without a stem, any that
// velocities usually have.
std::optional<std::array<const VdbGrid*, 3>> velocity_components(std::span<const VdbGrid> grids,
                                                                 const std::optional<std::string>& stem);

// "density", "flame" and "velocity" (it holds vectors)
std::string grid_list(std::span<const VdbGrid> grids);

// Of the grids that are not used, names those that cannot be drawn, and those that might have been chosen as the
// density instead. Empty if there are none.
std::string passed_over(std::span<const VdbGrid> grids, std::span<const VdbGrid* const> used);

}  // namespace sfumato
