// The spherical harmonics of harmonics.h, for a direction in each lane.

#if defined(SFUMATO_LIGHT_HARMONICS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SFUMATO_LIGHT_HARMONICS_INL_H
#undef SFUMATO_LIGHT_HARMONICS_INL_H
#else
#define SFUMATO_LIGHT_HARMONICS_INL_H
#endif

#include "light/smooth/harmonics.h"
#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

struct Harmonics {
  HWY_INLINE explicit Harmonics(const Float3& travel) {
    const auto& [x, y, z] = travel;
    const Float polynomials[kHarmonics] = {
        splat(1), x, y, z, x * y, y * z, z * x, x * x - y * y, splat(2) * z * z - x * x - y * y};
#pragma GCC unroll 9
    for (int k = 0; k < kHarmonics; ++k) values[k] = polynomials[k] * splat(kHarmonicScales[k]);
  }

  Float values[kHarmonics];
};

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
