// The vector types of the kernels, compiled once for each instruction set. A lane is a ray or a point.

#if defined(SFUMATO_SIMD_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SFUMATO_SIMD_LANES_INL_H
#undef SFUMATO_SIMD_LANES_INL_H
#else
#define SFUMATO_SIMD_LANES_INL_H
#endif

#include <hwy/highway.h>

#include "core/pencil.h"
#include "simd/tile.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

inline constexpr hn::CappedTag<float, 16> kFloats;
inline constexpr hn::RebindToSigned<decltype(kFloats)> kInts;
inline constexpr hn::Rebind<std::uint16_t, decltype(kFloats)> kCodes;
inline constexpr int kLanes = static_cast<int>(hn::MaxLanes(kFloats));
inline constexpr int kPackets = kTileRays / kLanes;  // In a tile.

using Float = hn::Vec<decltype(kFloats)>;
using Int = hn::Vec<decltype(kInts)>;
using Mask = hn::Mask<decltype(kFloats)>;

inline constexpr float kHuge = 1e30F;  // Stands for infinity, which would turn 0 into NaN.

HWY_INLINE Float splat(float value) { return hn::Set(kFloats, value); }
HWY_INLINE Float splat(double value) { return splat(static_cast<float>(value)); }
HWY_INLINE Float splat(int value) { return splat(static_cast<float>(value)); }
HWY_INLINE Float zero() { return hn::Zero(kFloats); }
HWY_INLINE Float load(const float* from) { return hn::LoadU(kFloats, from); }
HWY_INLINE void store(Float value, float* to) { hn::StoreU(value, kFloats, to); }
HWY_INLINE Float gather(const float* table, Int index) { return hn::GatherIndex(kFloats, table, index); }
HWY_INLINE Int to_int(Float value) { return hn::ConvertTo(kInts, value); }
HWY_INLINE bool any(Mask mask) { return !hn::AllFalse(kFloats, mask); }
HWY_INLINE float least_lane(Float value) { return hn::GetLane(hn::MinOfLanes(kFloats, value)); }
HWY_INLINE float greatest_lane(Float value) { return hn::GetLane(hn::MaxOfLanes(kFloats, value)); }
HWY_INLINE Float clamp(Float value, Float low, Float high) { return hn::Min(hn::Max(value, low), high); }
HWY_INLINE Float saturate(Float value) { return clamp(value, zero(), splat(1)); }
HWY_INLINE Float lerp(Float a, Float b, Float t) { return hn::MulAdd(b - a, t, a); }

HWY_INLINE Float load_codes(const std::uint16_t* from) {
  return hn::ConvertTo(kFloats, hn::PromoteTo(kInts, hn::LoadU(kCodes, from)));
}
HWY_INLINE hn::Vec<decltype(kCodes)> to_codes(Float value) { return hn::DemoteTo(kCodes, hn::NearestInt(value)); }

// A bit for each lane that is set, the first lane lowest.
HWY_INLINE unsigned lane_bits(Mask mask) {
  std::uint8_t bytes[8] = {};
  hn::StoreMaskBits(kFloats, mask, bytes);
  return bytes[0] | static_cast<unsigned>(bytes[1]) << 8;
}

// A vector's lanes, one by one.
struct alignas(64) Lanes {
  float values[kLanes];

  HWY_INLINE explicit Lanes(Float vector) { store(vector, values); }
  HWY_INLINE float operator[](int lane) const { return values[lane]; }
};

// A point, direction or colour in each lane.
struct Float3 {
  Float x, y, z;

  HWY_INLINE const Float& operator[](int axis) const { return axis == 0 ? x : axis == 1 ? y : z; }
};

template <class T>
HWY_INLINE Float3 splat(Triple<T> value) {
  return {splat(value.x), splat(value.y), splat(value.z)};
}
HWY_INLINE Float3 thrice(Float value) { return {value, value, value}; }
HWY_INLINE Float3 operator+(const Float3& a, const Float3& b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
HWY_INLINE Float3 operator-(const Float3& a, const Float3& b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
HWY_INLINE Float3 operator*(const Float3& a, const Float3& b) { return {a.x * b.x, a.y * b.y, a.z * b.z}; }
HWY_INLINE Float3 operator*(const Float3& a, Float s) { return a * thrice(s); }
HWY_INLINE Float3 mul_add(const Float3& a, const Float3& b, const Float3& c) {
  return {hn::MulAdd(a.x, b.x, c.x), hn::MulAdd(a.y, b.y, c.y), hn::MulAdd(a.z, b.z, c.z)};
}
HWY_INLINE Float3 mul_add(const Float3& a, Float s, const Float3& c) { return mul_add(a, thrice(s), c); }
HWY_INLINE Float dot(const Float3& a, const Float3& b) { return hn::MulAdd(a.x, b.x, hn::MulAdd(a.y, b.y, a.z * b.z)); }
HWY_INLINE Float greatest(const Float3& a) { return hn::Max(a.x, hn::Max(a.y, a.z)); }
HWY_INLINE Float mean(const Float3& a) { return (a.x + a.y + a.z) * splat(1.0F / 3); }
HWY_INLINE Float3 only_where(Mask mask, const Float3& a) {
  return {hn::IfThenElseZero(mask, a.x), hn::IfThenElseZero(mask, a.y), hn::IfThenElseZero(mask, a.z)};
}

HWY_INLINE Float3 transform_vector(const AffineF& a, const Float3& v) {
  return {dot(splat(a.rows[0]), v), dot(splat(a.rows[1]), v), dot(splat(a.rows[2]), v)};
}
HWY_INLINE Float3 transform_point(const AffineF& a, const Float3& p) {
  return transform_vector(a, p) + splat(a.offset);
}

struct RayPacket {
  Float3 origin, direction;

  [[nodiscard]] HWY_INLINE Float3 at(Float t) const { return mul_add(direction, t, origin); }
};

// A stretch of each ray; empty where `far` is not above `near`.
struct alignas(64) Span {
  Float near, far;

  [[nodiscard]] HWY_INLINE Span within(const Span& other) const {
    return {hn::Max(near, other.near), hn::Min(far, other.far)};
  }
  [[nodiscard]] HWY_INLINE Float length() const { return hn::Max(far - near, zero()); }
};

// The rays of a tile, which is cut short at the edge of a picture.
class TileRays {
 public:
  TileRays(const Pencil& pencil, int columns, int rows)
      : origin_from_place_(
            Affine::from_columns(pencil.per_column.origin, pencil.per_row.origin, {}, pencil.first.origin)),
        direction_from_place_(
            Affine::from_columns(pencil.per_column.direction, pencil.per_row.direction, {}, pencil.first.direction)),
        last_column_(static_cast<float>(columns - 1)),
        last_row_(static_cast<float>(rows - 1)) {}

  // Lanes beyond the edge repeat the last ray.
  [[nodiscard]] HWY_INLINE RayPacket packet(int index) const {
    const Float3 place{hn::Min(load(&kRayColumns[index * kLanes]), splat(last_column_)),
                       hn::Min(load(&kRayRows[index * kLanes]), splat(last_row_)), zero()};
    return {transform_point(origin_from_place_, place), transform_point(direction_from_place_, place)};
  }

 private:
  AffineF origin_from_place_, direction_from_place_;
  float last_column_, last_row_;
};

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
