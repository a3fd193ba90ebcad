#pragma once

#include "image/environment_map.h"

namespace sfumato {

// A cloudless sky over flat land, with the sun toward -Z. A haze of 1 is a clear day. A white surface that faces a high
// sun has a radiance of about 1. `direct_sun` multiplies the sun, and not the sky.
EnvironmentMap daylight(double sun_height_degrees, double haze, Rgb ground, double direct_sun = 1);

}  // namespace sfumato
