// Fast approximations. Each states its greatest error, and a test holds it to that.

#if defined(SFUMATO_SIMD_MATH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SFUMATO_SIMD_MATH_INL_H
#undef SFUMATO_SIMD_MATH_INL_H
#else
#define SFUMATO_SIMD_MATH_INL_H
#endif

#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

// Relative error 3e-7.
HWY_INLINE Float reciprocal(Float x) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2
  const Float r = hn::ApproximateReciprocal(x);
  return hn::MulAdd(hn::NegMulAdd(x, r, splat(1)), r, r);
#else
  return splat(1) / x;
#endif
}

// Relative error 4e-7, for x above 0.
HWY_INLINE Float reciprocal_sqrt(Float x) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2
  const Float r = hn::ApproximateReciprocalSqrt(x);
  return hn::MulAdd(hn::NegMulAdd(x * r, r, splat(1)), r * splat(0.5F), r);
#else
  return splat(1) / hn::Sqrt(x);
#endif
}

// Relative error 5e-7, but never below 1e-18. The divider would take three times as long.
HWY_INLINE Float square_root(Float x) {
  const Float positive = hn::Max(x, splat(1e-36F));
  return positive * reciprocal_sqrt(positive);
}

// A divisor that keeps its sign and is never 0.
HWY_INLINE Float nonzero(Float x) { return hn::CopySignToAbs(hn::Max(hn::Abs(x), splat(1e-18F)), x); }

// exp(-x) for x >= 0. Relative error 1e-5; beyond x = 80 it stays at exp(-80).
HWY_INLINE Float exp_negative(Float x) {
  const Float power = hn::Min(x, splat(80)) * splat(-std::numbers::log2e);
  const Int whole = hn::NearestInt(power);
  const Float f = power - hn::ConvertTo(kFloats, whole);
  Float p = hn::MulAdd(f, splat(0.009582853F), splat(0.055906425F));
  p = hn::MulAdd(p, f, splat(0.240240986F));
  p = hn::MulAdd(p, f, splat(0.693124193F));
  p = hn::MulAdd(p, f, splat(1));
  return hn::BitCast(kFloats, hn::BitCast(kInts, p) + hn::ShiftLeft<23>(whole));
}
HWY_INLINE Float3 exp_negative(const Float3& x) { return {exp_negative(x.x), exp_negative(x.y), exp_negative(x.z)}; }

// How a step of uniform optical depth x passes light.
struct Passage {
  Float through;  // exp(-x), to within 1e-4.
  Float mean;     // The mean of that along the step. It is (1 - through) / x to rounding, so energy is conserved.
};

HWY_INLINE Passage pass_through(Float optical_depth) {
  // With exp(h) = 1 + h q for half of the step, the mean over that half is q / (1 + h q): no 0/0 for thin steps.
  const Float h = hn::Min(optical_depth * splat(0.5F), splat(1e6F));
  Float q = hn::MulAdd(h, splat(0.022325F), splat(0.012953F));
  q = hn::MulAdd(q, h, splat(0.186754F));
  q = hn::MulAdd(q, h, splat(0.495882F));
  q = hn::MulAdd(q, h, splat(1));
  const Float mean_of_half = q * reciprocal(hn::MulAdd(q, h, splat(1)));
  // Not that reciprocal itself: on some processors, that of 1 is just below 1, and clear matter would not be clear.
  const Float half = hn::NegMulAdd(mean_of_half, h, splat(1));
  return {half * half, mean_of_half * hn::MulAdd(half, splat(0.5F), splat(0.5F))};
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
