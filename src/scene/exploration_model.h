#pragma once

#include <optional>
#include <string>
#include <vector>

#include "scan/diffusion_settings.h"
#include "scene/mesh_model.h"

namespace sfumato {

struct SourceModel {
  std::optional<Vec3> position;  // Exactly one of these three is given.
  std::optional<Vec3> voxel;
  Rows stroke;
  std::optional<double> radius, strength;
};

enum class DiffusionMethod { kSelective, kPeronaMalik };

struct ExplorationModel {
  std::vector<SourceModel> seeds, blocks;
  DiffusionMedium medium;  // But for its transfer function, which is the scan's.
  std::optional<int> steps;
  int reinjections = 0;
  std::optional<double> threshold;
  ColorOrWord color;
  std::optional<double> surroundings;
  StyleModel look;
  std::optional<std::string> snapshot;
};

void declare(Options& options, ExplorationModel& exploration);

}  // namespace sfumato
