// Making and reading a light's maps.

#if defined(SFUMATO_LIGHT_MAPS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SFUMATO_LIGHT_MAPS_INL_H
#undef SFUMATO_LIGHT_MAPS_INL_H
#else
#define SFUMATO_LIGHT_MAPS_INL_H
#endif

#include "light/maps/shadow_map.h"
#include "light/maps/transmittance_map.h"
#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

// Marches one tile of a map and encodes it. Null if its rays meet nothing.
LazyTable<float>::Block march_map_tile(const TransmittanceMap& map, int face, int tile_column, int tile_row);

// The optical depth, for the map's extinction, from the light to each wanted point of the world; 0 in other lanes.
Float look_up_optical_depth(const TransmittanceMap& map, const Float3& point, Mask wanted);

// The fraction of the four texels round each wanted point in which no mesh hides the light; 1 in other lanes.
Float look_up_visibility(const ShadowMap& map, const Float3& point, Mask wanted);

// The same for a stretch of a ray, from the nearest texel to each of a few points along it.
inline constexpr int kStretchPoints = 4;
Float look_up_mean_visibility(const ShadowMap& map, const Float3 (&points)[kStretchPoints], Mask wanted);

// What the layers of a map let through to each wanted point of a surface, which does not shadow itself; 1 in other
// lanes. `blended` reads four texels, and otherwise it reads one.
Float look_up_layers(const LayerMap& map, const Float3& point, const Float3& face_normal, Mask wanted, bool blended);

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
