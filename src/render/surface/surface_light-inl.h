// How surfaces reflect the light that reaches them, whether they were traced or rasterised.

#if defined(SFUMATO_RENDER_SURFACE_LIGHT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SFUMATO_RENDER_SURFACE_LIGHT_INL_H
#undef SFUMATO_RENDER_SURFACE_LIGHT_INL_H
#else
#define SFUMATO_RENDER_SURFACE_LIGHT_INL_H
#endif

#include "render/view_tile-inl.h"
#include "surface/fragments-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

// Shadow rays are traced a bundle at a time, so that is how many points are lit together.
inline constexpr int kBundlePackets = kBundleRays / kLanes;

HWY_INLINE void store3(const Float3& value, float (&to)[3][kBundleRays], int part) {
  for (int axis = 0; axis < 3; ++axis) store(value[axis], to[axis] + part * kLanes);
}

struct alignas(64) SurfacePacket {
  Float3 point;  // Lifted off the surface, so that it does not shadow itself.
  Float3 face_normal, normal;
  Float3 color;
  Float3 smooth;  // What an opaque white surface would gather of the smooth light, if there is any.
  Float3 to_eye;  // For a glossy surface, like the next two.
  Float metallic, roughness;
  Float3 radiance;
  Mask lit;
};
using SurfaceBundle = SurfacePacket[kBundlePackets];

// `distance` is from the camera.
HWY_INLINE Float3 lifted_off(const Float3& point, const Float3& face_normal, Float distance) {
  return mul_add(face_normal, (distance + square_root(dot(point, point))) * splat(2e-5F), point);
}

struct Reflection {
  bool glossy = false;  // Burley's, and otherwise Lambert's.
  bool ambient_occlusion = false;
  bool see_through = false;
};

// Sets the radiance of the lanes that are `lit`, and makes that of the others 0.
void reflect_light(const ViewTile& tile, Reflection reflection, SurfaceBundle& surfaces);

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
