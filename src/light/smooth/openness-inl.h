// Reading ambient occlusion.

#if defined(SFUMATO_LIGHT_OPENNESS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SFUMATO_LIGHT_OPENNESS_INL_H
#undef SFUMATO_LIGHT_OPENNESS_INL_H
#else
#define SFUMATO_LIGHT_OPENNESS_INL_H
#endif

#include "light/smooth/openness.h"
#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

// From 0 to 255. `cell_from_world` is that of the grid.
HWY_INLINE Float openness_at(const Openness& openness, const AffineF& cell_from_world, const Float3& point) {
  const Float3 cell = transform_point(cell_from_world, point);
  Float low[3];
  Float fraction[3];
  for (int axis = 0; axis < 3; ++axis) {
    const Float inside = clamp(cell[axis], zero(), splat(openness.size[axis] - 1.001));
    low[axis] = hn::Floor(inside);
    fraction[axis] = inside - low[axis];
  }
  const Int index =
      to_int(hn::MulAdd(hn::MulAdd(low[2], splat(openness.size.y), low[1]), splat(openness.size.x), low[0]));
  Float planes[2];
  for (int z = 0; z < 2; ++z) {
    const auto* squares = reinterpret_cast<const std::int32_t*>(openness.squares.data());
    const Int square = hn::GatherIndex(kInts, squares + z * openness.size.x * openness.size.y, index);
    const auto byte = [](Int bits) HWY_ATTR { return hn::ConvertTo(kFloats, hn::And(bits, hn::Set(kInts, 255))); };
    planes[z] =
        lerp(lerp(byte(square), byte(hn::ShiftRight<8>(square)), fraction[0]),
             lerp(byte(hn::ShiftRight<16>(square)), byte(hn::ShiftRight<24>(square)), fraction[0]), fraction[1]);
  }
  return lerp(planes[0], planes[1], fraction[2]);
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
