#pragma once

#include <vector>

#include "stage/scan_volume.h"

// The terms of a scan's shading that both integrators start from. docs/theory.md has the model.

namespace sfumato {

// An open, flat surface sees a little over half of the ambient light. It is shown as seeing all of it.
inline constexpr double kSurfaceOpennessGain = 0.6;

// A point looks for its shadow from this far off, along its normal and toward the light, so that a surface does not
// shadow itself. The unit is the cell of whatever casts the shadow.
inline constexpr double kShadowLiftAlongNormal = 1.5;
inline constexpr double kShadowLiftTowardLight = 1;

// A face of the scan's box or a clipping plane. What it cuts is shaded as a flat surface.
struct ScanFace {
  Plane plane;       // In the world, with a unit normal that points outward.
  double depth = 0;  // How far in that holds.
};

// Lengths are in the world.
struct ScanShadingTerms {
  explicit ScanShadingTerms(const ScanVolume& volume);

  double voxel_size;
  double half_surface_gradient;  // The gradient's magnitude at which a point is half surface and half medium.
  double occlusion_reach;        // Ambient occlusion fades by 1/e over this.
  double occlusion_lift;
  std::vector<ScanFace> faces;
};

// Whether the scan casts shadows, on itself and on all else.
inline bool casts_shadows(const ScanVolume& volume) {
  return volume.mode == ScanMode::kVolume && volume.shading == ScanShading::kShadows;
}

inline bool is_projection(ScanMode mode) { return mode != ScanMode::kVolume && mode != ScanMode::kSlicesOnly; }

// The share of the way from black to white at which a value is displayed.
inline double grey_of(const GreyWindow& window, double value) {
  return std::clamp((value - window.level) / window.width + 0.5, 0.0, 1.0);
}

// The entry of a tint's palette at a voxel, or at the nearest one inside the scan.
const Tint::Entry& tint_at(const Tint& tint, Int3 voxel);

}  // namespace sfumato
