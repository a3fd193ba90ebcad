#pragma once

#include <array>

#include "stage/stage.h"

namespace sfumato {

// A material's phase function, in the form that the kernels use.
//
// With multiple scattering, the tip of its forward lobe is set apart as a "peak" (the delta-Eddington method). Light
// that the peak scatters is taken to go straight on, and what is left is smooth enough to solve for on a grid.
struct Phase {
  // The function for light whose direction is no longer sharp. It is whatever makes the next order of scattering exact,
  // beside what the grid carries: Henyey-Greenstein lobes, less a quadratic in the cosine.
  struct Blurred {
    std::array<float, 4> anisotropy, weight;
    Vec3f on_grid;
  };

  Phase() = default;
  Phase(const Material& material, bool multiple_scattering);

  [[nodiscard]] bool is_isotropic() const { return anisotropy[0] == 0 && second_weight == 0; }

  std::array<float, 2> anisotropy{};  // Of the two lobes.
  float second_weight = 0;
  std::array<float, 2> moments{};  // The first and second Legendre moments: g and g^2 for one lobe.
  float peak = 0;                  // The share of scattering that is in the peak; 0 with single scattering.
  // For light that peaks have turned once, and more often.
  std::array<Blurred, 2> blurred{};
};

// The part of a material's extinction that only scatters light into the peak.
inline Rgb peak_extinction(const Material& material, bool multiple_scattering) {
  return material.scattering * Phase(material, multiple_scattering).peak;
}

}  // namespace sfumato
