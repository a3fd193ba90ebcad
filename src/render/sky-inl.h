// The environment and the smooth light in the view pass.

#if defined(SFUMATO_RENDER_SKY_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SFUMATO_RENDER_SKY_INL_H
#undef SFUMATO_RENDER_SKY_INL_H
#else
#define SFUMATO_RENDER_SKY_INL_H
#endif

#include "render/view_tile-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

// Adds the environments that show behind everything, and stops the rays.
void add_backdrop(ViewTile& tile);

// Sets the radiance that a white matte surface would have from the smooth light, where each ray ends on a solid.
void gather_smooth_light(const ViewTile& tile, Float3 (&radiance)[kPackets]);

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
