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

// Of unit length.
HWY_INLINE Float3 toward_eye(const KBuffer& buffer, int first) {
  if (buffer.pixel_growth == 0) return splat(-buffer.forward);
  return with_unit_length(load(buffer.offset, first) * (splat(-1) * reciprocal(load(&buffer.depth[first]))));
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
