#pragma once

#include "core/vector.h"

namespace sfumato {

// What a black body radiates, as linear Rec. 709 whose luminance is in candelas per square metre: about 2.7 at 1000 K,
// 7,700 at 1500 K and 3e7 at 3000 K. Reds beyond the gamut lose their negative parts. Black at 0 K and below.
Rgb blackbody_radiance(double kelvin);

// The Rec. 709 luminance, by which to bring that radiance to a brightness of choice.
constexpr double luminance(Rgb color) { return dot(color, Rgb{0.2126, 0.7152, 0.0722}); }

}  // namespace sfumato
