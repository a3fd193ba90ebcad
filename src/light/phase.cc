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
    if (multiple_scattering && g > 0) peak += weight * g * g;
    blurred_anisotropy[lobe] = g * std::sqrt(std::abs(g));
  }
}

}  // namespace sfumato
