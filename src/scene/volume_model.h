#pragma once

#include <optional>
#include <string>

#include "scene/placement_model.h"
#include "scene/scan_model.h"
#include "stage/stage.h"

namespace sfumato {

struct BlackbodyModel {
  std::optional<double> kelvin_per_unit;
  double kelvin_at_zero = 0;
  std::optional<double> intensity;
};

struct EmissionModel {
  std::optional<std::string> grid;
  std::optional<Rgb> color;
  std::optional<BlackbodyModel> blackbody;
};

struct VelocityModel {
  std::optional<std::string> grid;
  double scale = 1;
};

struct ProceduralVolumeModel {
  std::string shape;
  std::optional<double> voxels;
};

enum class Interpolation { kLinear, kCubic };

struct VolumeModel {
  std::optional<std::string> file;  // Exactly one of these three is given.
  std::optional<Box> box;
  std::optional<ProceduralVolumeModel> procedural;
  std::optional<std::string> grid;
  std::optional<Rgb> scattering, absorption;
  double anisotropy = 0;
  std::optional<SecondLobe> second_lobe;
  std::optional<EmissionModel> emission;
  Interpolation interpolation = Interpolation::kLinear;
  VelocityModel velocity;
  std::optional<ScanModel> scan;  // With this, the entry is a scan, and has none of a medium's keys.
  TransformModel transform;
};

void declare(Options& options, VolumeModel& volume);

}  // namespace sfumato
