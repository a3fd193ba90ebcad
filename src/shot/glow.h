#pragma once

#include "stage/stage.h"

namespace sfumato {

// Fire: the colour of a black body, with the brightness of its total radiation. The visible part alone grows ten
// million times from 1000 K to 3000 K, and would leave nothing to see of a flame but its hottest voxel.
struct Glow {
  double kelvin_per_unit = 1;
  double kelvin_at_zero = 0;

  // Of a grid's value: about 1 at 2000 K, and 0 where the grid is 0 or below the Draper point, at which glowing begins.
  [[nodiscard]] double brightness(double value) const;

  [[nodiscard]] EmissionCurve curve(double greatest_value, Rgb tint) const;
};

}  // namespace sfumato
