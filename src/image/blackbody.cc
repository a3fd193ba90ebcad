#include "image/blackbody.h"

#include <array>

namespace sfumato {
namespace {

constexpr int kFirstNanometres = 360;
constexpr int kStepNanometres = 5;
constexpr int kWavelengths = 95;  // To 830 nm.
constexpr double kLumensPerWatt = 683;

// The CIE 1931 observer, by the multi-lobe fit of Wyman, Sloan and Shirley, "Simple Analytic Approximations to the CIE
// XYZ Color Matching Functions", JCGT 2(2), 2013.
Vec3 cie_observer(double nanometres) {
  const auto lobe = [nanometres](double centre, double sharpness_below, double sharpness_above) {
    const double t = (nanometres - centre) * (nanometres < centre ? sharpness_below : sharpness_above);
    return std::exp(-0.5 * t * t);
  };
  const double y = 0.821 * lobe(568.8, 0.0213, 0.0247) + 0.286 * lobe(530.9, 0.0613, 0.0322);
  // Deep reds all have nearly one chromaticity. The fit's tails drift from it toward green, which would show in embers.
  if (nanometres > 650) return {2.73 * y, y, 0};
  return {
      0.362 * lobe(442.0, 0.0624, 0.0374) + 1.056 * lobe(599.8, 0.0264, 0.0323) - 0.065 * lobe(501.1, 0.0490, 0.0382),
      y, 1.217 * lobe(437.0, 0.0845, 0.0278) + 0.681 * lobe(459.0, 0.0385, 0.0725)};
}

// Planck's law, in watts per square metre, steradian and metre of wavelength.
double spectral_radiance(double metres, double kelvin) {
  constexpr double kPlanck = 6.62607015e-34;
  constexpr double kLightSpeed = 299792458;
  constexpr double kBoltzmann = 1.380649e-23;
  const double fifth_power = metres * metres * metres * metres * metres;
  return 2 * kPlanck * kLightSpeed * kLightSpeed /
         (fifth_power * std::expm1(kPlanck * kLightSpeed / (metres * kBoltzmann * kelvin)));
}

}  // namespace

Rgb blackbody_radiance(double kelvin) {
  if (!(kelvin > 0)) return {};
  static const auto observer = [] {
    std::array<Vec3, kWavelengths> table;
    for (int i = 0; i < kWavelengths; ++i) table[i] = cie_observer(kFirstNanometres + i * kStepNanometres);
    return table;
  }();
  Vec3 xyz;
  for (int i = 0; i < kWavelengths; ++i) {
    xyz += observer[i] * spectral_radiance((kFirstNanometres + i * kStepNanometres) * 1e-9, kelvin);
  }
  xyz = xyz * (kLumensPerWatt * kStepNanometres * 1e-9);
  const Rgb rgb{dot(xyz, {3.2409699, -1.5373832, -0.4986108}), dot(xyz, {-0.9692436, 1.8759675, 0.0415551}),
                dot(xyz, {0.0556301, -0.2039770, 1.0569715})};
  return max(rgb, Rgb{});
}

}  // namespace sfumato
