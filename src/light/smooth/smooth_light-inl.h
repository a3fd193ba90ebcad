// Asks for the smooth light at points of the world: the sky but for its sharp sources, light that has been scattered,
// and the glow of fire. It is `Lighting::smooth`, where that is not null.

#if defined(SFUMATO_LIGHT_SMOOTH_LIGHT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SFUMATO_LIGHT_SMOOTH_LIGHT_INL_H
#undef SFUMATO_LIGHT_SMOOTH_LIGHT_INL_H
#else
#define SFUMATO_LIGHT_SMOOTH_LIGHT_INL_H
#endif

#include "light/light_source.h"
#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

// The radiance that a medium of unit scattering sends back along `view`, of unit length. It adds to the ambient light.
Float3 smooth_scattered(const SmoothLight& light, const Phase& phase, const Float3& point, const Float3& view,
                        Mask wanted);

// The radiance of a white matte surface, which also adds to the ambient light. The normal is of unit length, or zero
// for something that scatters evenly. It is cheap, but sees solids only roughly.
Float3 smooth_reflected(const SmoothLight& light, const Float3& point, const Float3& normal, Mask wanted);

// The same under the smooth part of the sky alone, with nothing in its way.
Float3 sky_reflected(const SmoothLight& light, const Float3& normal);

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
