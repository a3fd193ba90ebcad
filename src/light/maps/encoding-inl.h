// How a texel of a transmittance map stores optical depth as a function of depth.

#if defined(SFUMATO_LIGHT_ENCODING_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SFUMATO_LIGHT_ENCODING_INL_H
#undef SFUMATO_LIGHT_ENCODING_INL_H
#else
#define SFUMATO_LIGHT_ENCODING_INL_H
#endif

#include <vector>

#include "light/maps/transmittance_map.h"
#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

// Optical depth along a packet of light rays, linear between at least two rising depths. It starts at 0.
struct DepthProfile {
  const float* depths;
  const float* first_value;  // Those of one depth are kTileRays floats after those of the one before.
  int count;

  [[nodiscard]] HWY_INLINE Float depth(int i) const { return splat(depths[i]); }
  [[nodiscard]] HWY_INLINE Float value(int i) const { return load(first_value + std::ptrdiff_t{i} * kTileRays); }
};

// Where the profile rises: from the last sample at 0 to the first at its total.
struct Rise {
  Span depths;
  Float total;
  int first, last;  // The samples that enclose this in every lane.
};

HWY_INLINE Rise find_rise(const DepthProfile& profile) {
  Rise rise{{profile.depth(0), profile.depth(0)}, profile.value(profile.count - 1), 0, 0};
  for (int i = 1; i < profile.count; ++i) {
    const Mask clear = profile.value(i) == zero();
    const Mask rising = profile.value(i - 1) < rise.total;
    if (!any(rising)) break;
    rise.depths.near = hn::IfThenElse(clear, profile.depth(i), rise.depths.near);
    rise.depths.far = hn::IfThenElse(rising, profile.depth(i), rise.depths.far);
    if (hn::AllTrue(kFloats, clear)) rise.first = i;
    rise.last = i;
  }
  rise.depths.near = hn::Min(rise.depths.near, rise.depths.far);
  return rise;
}

// Points among the texels of a map.
struct TexelLookup {
  unsigned lanes;               // A bit for each lane that has one.
  const float* texels[kLanes];  // The first of the four round it, in a tile of kTileSide texels to a row.
  Float right, down;            // How far it is toward the others.
  Float depth;
};

struct Encoding {
  // Sets settings.texel_floats() vectors: a texel for each lane.
  void (*encode)(const MapSettings& settings, const DepthProfile& profile, float* texel_vectors);
  // The optical depth at each point, and 0 in the other lanes.
  Float (*decode)(const MapSettings& settings, const TexelLookup& lookup);
};

inline constexpr int kMaxCoefficients = 64;

const Encoding& cosine_encoding();
const Encoding& knot_encoding();

HWY_INLINE const Encoding& encoding_of(const MapSettings& settings) {
  return settings.encoding == ShadowEncoding::kKnots ? knot_encoding() : cosine_encoding();
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
