// Optical depth as straight pieces between knots, as in deep shadow maps.

#include <bit>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "light/maps/knot_encoding.cc"
#include <hwy/foreach_target.h>

#include "light/maps/encoding-inl.h"
#include "simd/math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

namespace {

// How much an error in optical depth shows: it follows the displayed brightness, with a long tail for the wavelengths
// that the medium dims less.
HWY_INLINE Float visibility_of_error(Float optical_depth, float range_end) {
  const Float r = reciprocal(hn::MulAdd(optical_depth, splat(1.0F / 6), splat(1)));
  return hn::IfThenElseZero(optical_depth <= splat(range_end), r * r * (r * r));
}

struct Knot {
  Float depth, value;
};

// Keeps the knots in order, and returns the depths of the new one's neighbours.
HWY_INLINE Span insert_knot(Knot* knots, int count, Knot knot) {
  Span neighbours{knots[0].depth, knots[count - 1].depth};
  const Float depth = knot.depth;
  for (int k = 1; k < count; ++k) {
    const Knot old = knots[k];
    neighbours.near = hn::IfThenElse(old.depth < depth, old.depth, neighbours.near);
    neighbours.far = hn::IfThenElse(old.depth > depth, hn::Min(old.depth, neighbours.far), neighbours.far);
    // Optical depth never falls, so depths and values sort alike.
    knots[k] = {hn::Min(old.depth, knot.depth), hn::Min(old.value, knot.value)};
    knot = {hn::Max(old.depth, knot.depth), hn::Max(old.value, knot.value)};
  }
  knots[count] = knot;
  return neighbours;
}

// Starts with one piece, and splits wherever the error shows most.
void encode(const MapSettings& settings, const DepthProfile& profile, float* texel_vectors) {
  const Rise rise = find_rise(profile);
  const int pieces = settings.coefficients;
  const int samples = rise.last - rise.first + 1;
  thread_local std::vector<float> scratch;
  scratch.resize(std::max(scratch.size(), static_cast<std::size_t>(2 * samples * kLanes)));
  float* errors = scratch.data();
  float* weights = errors + samples * kLanes;
  const float* depths = profile.depths + rise.first;

  const Float per_length = reciprocal(hn::Max(rise.depths.length(), splat(1e-6F)));
  for (int i = 0; i < samples; ++i) {
    const Float value = profile.value(rise.first + i);
    const Float straight = rise.total * saturate((splat(depths[i]) - rise.depths.near) * per_length);
    store(value - straight, errors + i * kLanes);
    store(visibility_of_error(value, static_cast<float>(settings.range_optical_depth)), weights + i * kLanes);
  }

  Knot knots[kMaxCoefficients + 1] = {{rise.depths.near, zero()}, {rise.depths.far, rise.total}};
  // Adding a knot takes a tent out of the error; the pass that does so also finds the next knot.
  Float tent_height = zero();
  Float tent_depth = zero();
  Float per_before = zero();
  Float per_after = zero();
  for (int count = 2; count <= pieces; ++count) {
    Float worst = splat(1e-5F);
    Float worst_sample = splat(-1);
    Float sample = zero();
    for (int i = 0; i < samples; ++i) {
      const Float from_peak = splat(depths[i]) - tent_depth;
      const Float fall = hn::Min(hn::Max(from_peak * per_before, from_peak * per_after), splat(1));
      const Float error = hn::MulAdd(fall, tent_height, load(errors + i * kLanes) - tent_height);
      store(error, errors + i * kLanes);
      const Float seen = hn::Abs(error) * load(weights + i * kLanes);
      worst_sample = hn::IfThenElse(seen > worst, sample, worst_sample);
      worst = hn::Max(seen, worst);
      sample = sample + splat(1);
    }
    const Mask found = worst_sample >= zero();
    const Float index = hn::Max(worst_sample, zero());
    const Int lane = hn::Iota(kInts, 0);
    const Float value =
        gather(profile.first_value, to_int(index + splat(rise.first)) * hn::Set(kInts, kTileRays) + lane);
    tent_height = hn::IfThenElseZero(found, gather(errors, to_int(index) * hn::Set(kInts, kLanes) + lane));
    tent_depth = hn::IfThenElse(found, gather(depths, to_int(index)), rise.depths.far);
    const Span sides = insert_knot(knots, count, {tent_depth, hn::IfThenElse(found, value, rise.total)});
    per_before = reciprocal(hn::Min(sides.near - tent_depth, splat(-1e-6F)));
    per_after = reciprocal(hn::Max(sides.far - tent_depth, splat(1e-6F)));
  }

  for (int k = 0; k <= pieces; ++k) store(knots[k].depth, texel_vectors + k * kLanes);
  for (int k = 0; k < pieces; ++k) {
    const Float length = hn::Max(knots[k + 1].depth - knots[k].depth, splat(1e-6F));
    store((knots[k + 1].value - knots[k].value) / length, texel_vectors + (pieces + 1 + k) * kLanes);
  }
}

// Each point takes the vector unit for itself, with a piece in each lane: that needs no search and no gather.
Float decode(const MapSettings& settings, const TexelLookup& lookup) {
  constexpr hn::CappedTag<float, 8> kPieces;
  constexpr int kWidth = static_cast<int>(hn::MaxLanes(kPieces));
  const int pieces = settings.coefficients;
  const int texel_floats = 2 * pieces + 1;
  const Float left = splat(1) - lookup.right;
  const Float up = splat(1) - lookup.down;
  const Lanes weights[4] = {Lanes(left * up), Lanes(lookup.right * up), Lanes(left * lookup.down),
                            Lanes(lookup.right * lookup.down)};
  const int offsets[4] = {0, texel_floats, kTileSide * texel_floats, (kTileSide + 1) * texel_floats};
  const Lanes depths(lookup.depth);
  // Four partial sums for each point, added up for all points at once.
  constexpr hn::CappedTag<float, 4> kPartials;
  alignas(64) float partials[4 * kLanes];
  Float total = zero();
  for (int k = 0; k < pieces; k += kWidth) {
    for (int i = 0; i < 4; ++i) store(zero(), partials + i * kLanes);
    const auto real = hn::FirstN(kPieces, pieces - k);
    for (unsigned lanes = lookup.lanes; lanes != 0; lanes &= lanes - 1) {
      const int lane = std::countr_zero(lanes);
      const auto depth = hn::Set(kPieces, depths[lane]);
      auto sum = hn::Zero(kPieces);
#pragma GCC unroll 4
      for (int corner = 0; corner < 4; ++corner) {
        const float* texel = lookup.texels[lane] + offsets[corner] + k;
        const auto start = hn::LoadU(kPieces, texel);
        const auto crossed = hn::Max(hn::Min(depth, hn::LoadU(kPieces, texel + 1)), start) - start;
        sum =
            hn::MulAdd(crossed * hn::LoadU(kPieces, texel + pieces + 1), hn::Set(kPieces, weights[corner][lane]), sum);
      }
      sum = hn::IfThenElseZero(real, sum);
#if HWY_MAX_BYTES >= 32
      hn::Store(hn::LowerHalf(kPartials, sum) + hn::UpperHalf(kPartials, sum), kPartials, partials + 4 * lane);
#else
      hn::Store(sum, kPartials, partials + 4 * lane);
#endif
    }
    Float parts[4];
    hn::LoadInterleaved4(kFloats, partials, parts[0], parts[1], parts[2], parts[3]);
    total = total + (parts[0] + parts[1]) + (parts[2] + parts[3]);
  }
  return total;
}

}  // namespace

const Encoding& knot_encoding() {
  static constexpr Encoding kEncoding{encode, decode};
  return kEncoding;
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
