// Transmittance as a cosine series (Delalandre et al. 2011), over a range fitted to the medium.
//
// A texel holds f = exp(-optical depth / density weight) for x from 0 to 1 over its range:
// f(x) = sum of c_j cos(j pi x), where c_0 is the mean of f and c_j is twice the mean of f cos(j pi x).

#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "light/maps/cosine_encoding.cc"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>
#include "light/maps/encoding-inl.h"
#include "simd/math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

namespace {

// The floats of a texel.
constexpr int kStart = 0;
constexpr int kPerLength = 1;
constexpr int kEndValue = 2;   // Optical depth at the end of the range.
constexpr int kTailValue = 3;  // What the rest of the medium adds, over one more length of the range.
constexpr int kSeries = 4;

// Steps through cos(j a) by cos((j + 1) a) = 2 cos(a) cos(j a) - cos((j - 1) a), from j = 1.
class Cosines {
 public:
  HWY_INLINE explicit Cosines(Float x)
      : before_(splat(1)), now_(hn::Cos(kFloats, x * splat(kPi))), twice_(now_ + now_) {}

  HWY_INLINE Float next() {
    const Float result = now_;
    now_ = hn::MulSub(twice_, now_, before_);
    before_ = result;
    return result;
  }

 private:
  Float before_, now_, twice_;
};

void encode(const MapSettings& settings, const DepthProfile& profile, float* texel_vectors) {
  const Rise rise = find_rise(profile);
  Span range = rise.depths;
  Float end_value = rise.total;
  for (int i = rise.last; i > rise.first; --i) {
    const Mask dark = hn::And(profile.value(i) >= splat(settings.range_optical_depth), profile.depth(i) < range.far);
    range.far = hn::IfThenElse(dark, profile.depth(i), range.far);
    end_value = hn::IfThenElse(dark, profile.value(i), end_value);
  }
  const Float per_length = splat(1) / hn::Max(range.length(), splat(1e-3F));

  // Integrating by parts twice leaves a sum over the bends of the profile, which is exact however few samples it has.
  Float series[kMaxCoefficients];
  for (int j = 0; j < settings.coefficients; ++j) series[j] = zero();
  Float x = zero();
  Float f = splat(1);
  Float slope = zero();
  for (int i = rise.first + 1; i <= rise.last + 1; ++i) {
    const int sample = std::min(i, rise.last);
    const Float next_x = saturate((profile.depth(sample) - range.near) * per_length);
    const Float next_f = exp_negative(hn::Min(profile.value(sample), end_value) * splat(1 / settings.density_weight));
    const Float next_slope = hn::IfThenElseZero(next_x - x > splat(1e-6F), (next_f - f) / nonzero(next_x - x));
    series[0] = hn::MulAdd((f + next_f) * splat(0.5F), next_x - x, series[0]);
    Cosines cosines(x);
    for (int j = 1; j < settings.coefficients; ++j)
      series[j] = hn::MulAdd(slope - next_slope, cosines.next(), series[j]);
    x = next_x;
    f = next_f;
    slope = next_slope;
  }

  store(range.near, texel_vectors + kStart * kLanes);
  store(per_length, texel_vectors + kPerLength * kLanes);
  store(end_value, texel_vectors + kEndValue * kLanes);
  store(rise.total - end_value, texel_vectors + kTailValue * kLanes);
  for (int j = 0; j < settings.coefficients; ++j) {
    store(series[j] * splat(j == 0 ? 1 : 2 / (j * kPi * j * kPi)), texel_vectors + (kSeries + j) * kLanes);
  }
}

Float decode_texel(const MapSettings& settings, const TexelLookup& lookup, int offset) {
  const int texel_floats = settings.texel_floats();
  float texel[kSeries + kMaxCoefficients][kLanes];
  for (int i = 0; i < texel_floats; ++i) store(zero(), texel[i]);
  for (unsigned lanes = lookup.lanes; lanes != 0; lanes &= lanes - 1) {
    const int lane = std::countr_zero(lanes);
    for (int i = 0; i < texel_floats; ++i) texel[i][lane] = lookup.texels[lane][offset * texel_floats + i];
  }
  const Float x = (lookup.depth - load(texel[kStart])) * load(texel[kPerLength]);
  Float f = load(texel[kSeries]);
  Cosines cosines(saturate(x));
  for (int j = 1; j < settings.coefficients; ++j) f = hn::MulAdd(load(texel[kSeries + j]), cosines.next(), f);
  const Float end_value = load(texel[kEndValue]);
  // The series rings, but transmittance cannot leave the values that it has at the ends of the range.
  const Float within = hn::Log(kFloats, clamp(f, splat(1e-30F), splat(1))) * splat(-settings.density_weight);
  const Float beyond = hn::MulAdd(load(texel[kTailValue]), saturate(x - splat(1)), end_value);
  return hn::IfThenElseZero(x > zero(), hn::IfThenElse(x < splat(1), hn::Min(within, end_value), beyond));
}

Float decode(const MapSettings& settings, const TexelLookup& lookup) {
  const Float upper = lerp(decode_texel(settings, lookup, 0), decode_texel(settings, lookup, 1), lookup.right);
  const Float lower =
      lerp(decode_texel(settings, lookup, kTileSide), decode_texel(settings, lookup, kTileSide + 1), lookup.right);
  return lerp(upper, lower, lookup.down);
}

}  // namespace

const Encoding& cosine_encoding() {
  static constexpr Encoding kEncoding{encode, decode};
  return kEncoding;
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
