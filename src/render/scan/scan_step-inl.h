// One pre-integrated step through a scan.

#if defined(SFUMATO_RENDER_SCAN_STEP_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SFUMATO_RENDER_SCAN_STEP_INL_H
#undef SFUMATO_RENDER_SCAN_STEP_INL_H
#else
#define SFUMATO_RENDER_SCAN_STEP_INL_H
#endif

#include "render/sampler-inl.h"
#include "render/scan/scan_light-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

inline constexpr int kColumns = TransferTable::kColumns;

// What the table holds for the value at one end of a step.
struct StepEnd {
  Float code;
  Int row;  // Its first column's place in the table.
  Int sums[kColumns];
  Float extinction;

  HWY_INLINE void look_up_extinction(const TransferTable& table, Float at_code, int parity) {
    code = at_code;
    const Float level = hn::MulAdd(code, splat(table.levels_per_code()), splat(table.level_at_zero()));
    row = hn::ShiftLeft<3>(hn::NearestInt(clamp(level, zero(), splat(table.last_level())))) +
          hn::Set(kInts, parity * kColumns);
    sums[0] = hn::GatherIndex(kInts, table.sums(), row);
  }

  template <bool kLit>
  HWY_INLINE void look_up_colour(const TransferTable& table) {
#pragma GCC unroll 3
    for (int c = 1; c < kColumns; ++c) sums[c] = hn::GatherIndex(kInts, table.sums() + c, row);
    if constexpr (kLit) extinction = gather(table.extinctions(), hn::ShiftRight<3>(row));
  }
};

HWY_INLINE Mask differ(const StepEnd& front, const StepEnd& back) {
  return hn::Not(hn::RebindMask(kFloats, front.sums[0] == back.sums[0]));
}

// The means over a step, for each world unit.
struct ScanMatter {
  Float extinction;
  Float3 colour;  // Times the extinction.
};

HWY_INLINE ScanMatter matter_between(const TransferTable& table, const StepEnd& front, const StepEnd& back) {
  const Float per_row = reciprocal(hn::ConvertTo(kFloats, back.row - front.row));
  Float means[kColumns];
#pragma GCC unroll 4
  for (int c = 0; c < kColumns; ++c) {
    means[c] = hn::ConvertTo(kFloats, back.sums[c] - front.sums[c]) * per_row * splat(table.units()[c] * kColumns);
  }
  return {means[0], {means[1], means[2], means[3]}};
}

// The colour of a step as it is seen, with its front hiding its back. Without this, the colour of an
// opaque surface would depend on where the planes cut it, and show rings.
HWY_NOINLINE inline Float3 colour_in_depth(const TransferTable& table, const StepEnd& front, const StepEnd& back,
                                           Float thickness) {
  constexpr int kParts = 4;
  const Float rows = hn::ConvertTo(kFloats, back.row - front.row);
  const Float per_row = reciprocal(rows) * splat(kColumns);
  Int before[kColumns] = {front.sums[0], front.sums[1], front.sums[2], front.sums[3]};
  Float3 seen = thrice(zero());
  Float transmittance = splat(1);
  Float whole = zero();
  for (int part = 1; part <= kParts; ++part) {
    const Int row = front.row + hn::ShiftLeft<2>(hn::NearestInt(rows * splat(1.0F * part / kParts / kColumns)));
    Float shares[kColumns];
    for (int c = 0; c < kColumns; ++c) {
      const Int sum = part < kParts ? hn::GatherIndex(kInts, table.sums() + c, row) : back.sums[c];
      shares[c] = hn::ConvertTo(kFloats, sum - before[c]) * per_row * splat(table.units()[c]);
      before[c] = sum;
    }
    const Passage passage = pass_through(shares[0] * thickness);
    seen = mul_add({shares[1], shares[2], shares[3]}, transmittance * passage.mean, seen);
    whole = hn::MulAdd(shares[0], transmittance * passage.mean, whole);
    transmittance = transmittance * passage.through;
  }
  return seen * reciprocal(hn::Max(whole, splat(1e-30F)));
}

// How far through a step its light comes from. The matter is taken as a slab against the denser end, seen to the depth
// that it lets the eye reach. Light from the middle of each step would draw rings on every surface.
HWY_INLINE Float seen_depth(const StepEnd& front, const StepEnd& back, Float extinction, Float length) {
  const Float densest = hn::Max(hn::Max(front.extinction, back.extinction), hn::Max(extinction, splat(1e-30F)));
  const Float slab = extinction * hn::ApproximateReciprocal(densest);
  const Float within = slab * hn::ApproximateReciprocal(hn::MulAdd(extinction, length * splat(0.6F), splat(2)));
  return within + hn::IfThenElseZero(back.extinction > front.extinction, splat(1) - slab);
}

// One step of a run.
struct ScanStep {
  HWY_INLINE ScanStep(const TransferTable& step_table, const StepEnd& step_front, const StepEnd& step_back,
                      Float step_length)
      : table(step_table),
        front(step_front),
        back(step_back),
        length(step_length),
        matter(matter_between(table, front, back)) {}

  [[nodiscard]] HWY_INLINE Float seen() const { return seen_depth(front, back, matter.extinction, length); }

  // Times the extinction.
  [[nodiscard]] HWY_INLINE Float3 colour(Float thickness) const {
    constexpr float kThinOpticalDepth = 0.4F;
    if (!any(matter.extinction * thickness > splat(kThinOpticalDepth))) return matter.colour;
    return colour_in_depth(table, front, back, thickness) * matter.extinction;
  }

  HWY_INLINE void add_unlit(Run& run, int index) const {
    run.add(index, thrice(matter.extinction * length), colour(length) * length);
  }

  HWY_INLINE void add_lit(Run& run, int index, const ScanLight& light) const {
    const Float thickness = length * light.factor;
    const Float optical_depth = matter.extinction * thickness;
    run.add(index, thrice(optical_depth),
            mul_add(colour(thickness) * light.root * light.root, thickness,
                    thrice(light.highlight_root * light.highlight_root * optical_depth)));
  }

  const TransferTable& table;
  const StepEnd& front;
  const StepEnd& back;
  Float length;
  ScanMatter matter;
};

HWY_INLINE ScanLight between(const ScanLight& a, const ScanLight& b, Float t) {
  return {mul_add(b.root - a.root, t, a.root), lerp(a.highlight_root, b.highlight_root, t),
          lerp(a.factor, b.factor, t)};
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
