// The light cache.

#if defined(SFUMATO_LIGHT_LIT_BRICK_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SFUMATO_LIGHT_LIT_BRICK_INL_H
#undef SFUMATO_LIGHT_LIT_BRICK_INL_H
#else
#define SFUMATO_LIGHT_LIT_BRICK_INL_H
#endif

#include "light/light_source.h"
#include "light/lit_volume.h"
#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

// The brick at a place of the volume's lattice, lit now if it has not been. Null where there is no density.
const LitBrick* find_lit_brick(const LitVolume& volume, const Lighting& lighting, Int3 place);

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
