#include "scan/stencil.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "scan/stencil.cc"
#include <hwy/foreach_target.h>

#include "simd/math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

using diffusion::Coefficients;
using diffusion::kBitsOfOne;
using diffusion::kBrickCells;
using diffusion::kBrickEdge;
using diffusion::kCellStrides;
using diffusion::kResistanceShift;
using diffusion::Neighbourhood;
using diffusion::place_of_cell;
using diffusion::Resistance;

namespace {

constexpr int kSelf = 6;
constexpr int kSliceCells = kCellStrides[2];

// The X and the Y of each cell of a slice.
alignas(64) constexpr auto kPlaces = [] {
  std::array<std::array<float, kSliceCells>, 2> places{};
  for (int cell = 0; cell < kSliceCells; ++cell) {
    for (int axis = 0; axis < 2; ++axis) places[axis][cell] = static_cast<float>(place_of_cell(cell)[axis]);
  }
  return places;
}();

HWY_INLINE Float read(const float* values) { return load(values); }
HWY_INLINE Float read(const Resistance* codes) {
  const Int bits = hn::ShiftLeft<kResistanceShift>(hn::PromoteTo(kInts, hn::LoadU(kCodes, codes)));
  return hn::BitCast(kFloats, bits + hn::Set(kInts, static_cast<std::int32_t>(kBitsOfOne)));
}

// The cells across one face from those that start at `at` in slice `z`. Lanes on the brick's own face are blended in
// from the next brick, so bricks need no border.
template <int kFace, class T>
HWY_INLINE Float across(const std::array<const T*, 7>& bricks, int z, int at) {
  constexpr int kAxis = kFace / 2;
  constexpr int kStep = kFace % 2 == 0 ? -kCellStrides[kAxis] : kCellStrides[kAxis];
  constexpr int kOutermost = kFace % 2 * 7;
  const T* own = bricks[kSelf] + z * kSliceCells + at;
  const T* next = bricks[kFace] + z * kSliceCells + at;
  if constexpr (kAxis == 2) {
    return read(z == kOutermost ? next - 7 * kStep : own + kStep);
  } else {
    const int first = at >> 3 * kAxis & 7;
    const int last = (at + kLanes - 1) >> 3 * kAxis & 7;
    if (kOutermost < first || kOutermost > last) return read(own + kStep);
    const Mask outermost = load(&kPlaces[kAxis][at]) == splat(kOutermost);
    return hn::IfThenElse(outermost, read(next - 7 * kStep), read(own + kStep));
  }
}

// AVX-512's own estimate has 14 bits, which is more than a Resistance has. Elsewhere a division is quicker than
// refining an estimate, since the multipliers are busy and the divider is not.
HWY_INLINE Float over(Float dividend, Float divisor) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  return dividend * hn::ApproximateReciprocal(divisor);
#else
  return dividend / divisor;
#endif
}

// Both cells of a face work out the same conductance, so what one loses the other gains.
template <int kAxis>
HWY_INLINE Float inflow_along(const Neighbourhood& bricks, int z, int at, Float value, Float resistance) {
  const Float below = resistance + across<2 * kAxis>(bricks.resistances, z, at);
  const Float above = resistance + across<2 * kAxis + 1>(bricks.resistances, z, at);
  return over(across<2 * kAxis>(bricks.values, z, at) - value, below) +
         over(across<2 * kAxis + 1>(bricks.values, z, at) - value, above);
}

// An eighth of what a sweep in the scan's order will meet for the first time, or has not seen for a whole layer.
HWY_INLINE void fetch_part(const Neighbourhood& bricks, const float* later, int part) {
  constexpr int kLineFloats = 16;
  const auto fetch = [&](int face, int cell) {
    __builtin_prefetch(bricks.values[face] + cell);
    __builtin_prefetch(bricks.resistances[face] + cell);
  };
  const int slice = part * kSliceCells;
  for (int cell = slice; cell < slice + kSliceCells; cell += kLineFloats) {
    fetch(1, cell);
    __builtin_prefetch(later + cell, 1);
  }
  fetch(3, slice);
  fetch(4, kBrickCells - kSliceCells + part * kBrickEdge);
  fetch(5, part * kBrickEdge);
}

// Writes `result(value, inflow, absorption)` for every cell.
template <class Fetch, class Result>
HWY_INLINE void sweep(const Coefficients& coefficients, const Neighbourhood bricks, float* HWY_RESTRICT results,
                      const Fetch& fetch_eighth, const Result& result) {
  const Float3 weights = splat(coefficients.face_weights * 2.0F);
  const Float haze = splat(coefficients.haze);
  const Float by_complement = splat(coefficients.by_complement);
  const Float by_resistance = splat(coefficients.by_resistance);
#pragma GCC unroll 8
  for (int at = 0; at < kSliceCells; at += kLanes) {
    // Up a column, each face along Z is worked out once.
    Float next_value = read(bricks.values[kSelf] + at);
    Float next_resistance = read(bricks.resistances[kSelf] + at);
    Float from_below =
        over(across<4>(bricks.values, 0, at) - next_value, next_resistance + across<4>(bricks.resistances, 0, at));
    for (int z = 0; z < kBrickEdge; ++z) {
      if (z * kBrickEdge / kLanes == at / kLanes) fetch_eighth(z);
      const int cell = z * kSliceCells + at;
      const Float value = next_value;
      const Float resistance = next_resistance;
      next_value = across<5>(bricks.values, z, at);
      next_resistance = across<5>(bricks.resistances, z, at);
      const Float upward = over(value - next_value, resistance + next_resistance);
      const Float3 inflows{inflow_along<0>(bricks, z, at, value, resistance),
                           inflow_along<1>(bricks, z, at, value, resistance), from_below - upward};
      from_below = upward;
      const Float complement = over(resistance - splat(1), resistance);
      const Float absorption = hn::MulAdd(by_complement, complement, hn::MulAdd(by_resistance, resistance, haze));
      store(result(value, dot(weights, inflows), absorption), results + cell);
    }
  }
}

}  // namespace

void net_gain_of_brick(const Coefficients& coefficients, const Neighbourhood& bricks, float* gains) {
  sweep(
      coefficients, bricks, gains, [](int) {},
      [](Float value, Float inflow, Float absorption) HWY_ATTR { return hn::NegMulAdd(absorption, value, inflow); });
}

void advance_brick(const Coefficients& coefficients, const Neighbourhood& bricks, float* later,
                   const Neighbourhood& upcoming, const float* upcoming_later) {
  const Float step = splat(coefficients.time_step());
  const auto fetch = [&](int z) HWY_ATTR { fetch_part(upcoming, upcoming_later, z); };
  sweep(coefficients, bricks, later, fetch, [step](Float value, Float inflow, Float absorption) HWY_ATTR {
    // The share that is lost, not the share that is kept, so that with no absorption nothing is rounded away.
    const Float depth = step * absorption;
    const Float lost = hn::Min(depth * reciprocal(depth + splat(1)), splat(1));
    const Float moved = hn::MulAdd(step, inflow, value);
    return hn::NegMulAdd(lost, moved, moved);
  });
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sfumato {

HWY_EXPORT(net_gain_of_brick);
HWY_EXPORT(advance_brick);

void diffusion::net_gain(const Coefficients& coefficients, const Neighbourhood& bricks, float* gains) {
  HWY_DYNAMIC_DISPATCH(net_gain_of_brick)(coefficients, bricks, gains);
}

void diffusion::advance(const Coefficients& coefficients, const Neighbourhood& bricks, float* later,
                        const Neighbourhood& upcoming, const float* upcoming_later) {
  HWY_DYNAMIC_DISPATCH(advance_brick)(coefficients, bricks, later, upcoming, upcoming_later);
}

}  // namespace sfumato
#endif
