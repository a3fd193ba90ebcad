#include "light/phase.h"

namespace sfumato {

Phase::Phase(const Material& material, bool multiple_scattering)
    : anisotropy{static_cast<float>(material.anisotropy), static_cast<float>(material.second_lobe.anisotropy)},
      second_weight(static_cast<float>(material.second_lobe.weight)) {
  for (std::size_t lobe = 0; lobe < 2; ++lobe) {
    const float g = anisotropy[lobe];
    const float weight = lobe == 0 ? 1 - second_weight : second_weight;
    moments[0] += weight * g;
    moments[1] += weight * g * g;
    // With this peak, a rest of second order has the lobe's first two moments, and its value straight backward.
    const float backward = (1 - g) / ((1 + g) * (1 + g));
    if (multiple_scattering && g > 0) peak += weight * std::max(1 - 3 * g + 5 * g * g - backward, 0.0F) / 3;
  }
  constexpr float kLeastPeak = 0.01F;
  if (peak < kLeastPeak) {
    peak = 0;
    return;
  }
  const float first = 3 * (moments[0] - peak) * moments[0];
  const float second = 5 * (moments[1] - peak) * moments[1];
  twice_by_rest = Vec3f{1 - peak - second / 2, first, 1.5F * second} / static_cast<float>(4 * kPi);
}

}  // namespace sfumato
