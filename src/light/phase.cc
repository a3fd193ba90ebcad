#include "light/phase.h"

#include <bit>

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
  constexpr float kLeastPeak = 0.03F;
  if (peak < kLeastPeak) {
    peak = 0;
    return;
  }
  for (int turns = 1; turns <= 2; ++turns) {
    Blurred& blur = blurred[turns - 1];
    const auto by_peaks = static_cast<float>(std::pow(peak, turns));
    // Lobes that follow one another make a lobe with the product of their anisotropies.
    for (unsigned path = 0; path < 2U << turns; ++path) {
      const int seconds = std::popcount(path);
      const int firsts = turns + 1 - seconds;
      blur.anisotropy[seconds] = static_cast<float>(std::pow(anisotropy[0], firsts) * std::pow(anisotropy[1], seconds));
      blur.weight[seconds] +=
          static_cast<float>(std::pow(1 - second_weight, firsts) * std::pow(second_weight, seconds) / by_peaks);
    }
    // The grid carries the second moment through one turn only.
    const float first = 3 * static_cast<float>(std::pow(moments[0], turns) - by_peaks) * moments[0];
    const float second = 5 * (turns == 1 ? 1 : 2 * peak) * (moments[1] - peak) * moments[1];
    blur.on_grid = Vec3f{1 - by_peaks - second / 2, first, 1.5F * second} / static_cast<float>(4 * kPi * by_peaks);
  }
}

}  // namespace sfumato
