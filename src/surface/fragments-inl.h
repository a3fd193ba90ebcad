// Reading and writing the fragments of a k-buffer, one to a lane.

#if defined(SFUMATO_SURFACE_FRAGMENTS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SFUMATO_SURFACE_FRAGMENTS_INL_H
#undef SFUMATO_SURFACE_FRAGMENTS_INL_H
#else
#define SFUMATO_SURFACE_FRAGMENTS_INL_H
#endif

#include "simd/math-inl.h"
#include "surface/k_buffer.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

using Vectors = KBuffer::Each<float>[3];

HWY_INLINE Int splat_int(int value) { return hn::Set(kInts, value); }
HWY_INLINE Int load(const std::int32_t* from) { return hn::LoadU(kInts, from); }
HWY_INLINE void store(Int value, std::int32_t* to) { hn::StoreU(value, kInts, to); }
HWY_INLINE Mask same(Int a, Int b) { return hn::RebindMask(kFloats, a == b); }
HWY_INLINE Int choose(Mask mask, Int yes, Int no) { return hn::IfThenElse(hn::RebindMask(kInts, mask), yes, no); }
HWY_INLINE Float3 choose(Mask mask, const Float3& yes, const Float3& no) {
  return {hn::IfThenElse(mask, yes.x, no.x), hn::IfThenElse(mask, yes.y, no.y), hn::IfThenElse(mask, yes.z, no.z)};
}

HWY_INLINE Float3 load(const Vectors& from, int first) {
  return {load(&from[0][first]), load(&from[1][first]), load(&from[2][first])};
}
HWY_INLINE void store(const Float3& value, Vectors& to, int first) {
  store(value.x, &to[0][first]);
  store(value.y, &to[1][first]);
  store(value.z, &to[2][first]);
}
HWY_INLINE Float3 gather(const Vectors& from, Int index) {
  return {gather(from[0].data(), index), gather(from[1].data(), index), gather(from[2].data(), index)};
}
// Three floats in a row from each index.
HWY_INLINE Float3 gather_triples(const float* table, Int index) {
  return {gather(table, index), gather(table + 1, index), gather(table + 2, index)};
}

HWY_INLINE Float3 with_unit_length(const Float3& v) { return v * reciprocal_sqrt(hn::Max(dot(v, v), splat(1e-36F))); }

HWY_INLINE Float pixel_width(const KBuffer& buffer, Float depth) {
  return hn::MulAdd(depth, splat(buffer.pixel_growth), splat(buffer.pixel_size));
}

HWY_INLINE RayPacket rays_through(const KBuffer& buffer, Int cells) {
  const Float cell = hn::ConvertTo(kFloats, cells);
  const Float row = hn::Floor((cell + splat(0.5F)) * splat(1.0F / kWindowSide));
  const Float column = hn::NegMulAdd(row, splat(kWindowSide), cell);
  const auto at_place = [&](const AffineF& from_place, int axis) HWY_ATTR {
    const Vec3f& factors = from_place.rows[axis];
    return hn::MulAdd(column, splat(factors.x), hn::MulAdd(row, splat(factors.y), splat(from_place.offset[axis])));
  };
  const AffineF& origin = buffer.origin_from_place;
  const AffineF& direction = buffer.direction_from_place;
  return {{at_place(origin, 0), at_place(origin, 1), at_place(origin, 2)},
          {at_place(direction, 0), at_place(direction, 1), at_place(direction, 2)}};
}

// Of unit length.
HWY_INLINE Float3 toward_eye(const KBuffer& buffer, int first) {
  return with_unit_length(thrice(zero()) - rays_through(buffer, load(&buffer.cell[first])).direction);
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
