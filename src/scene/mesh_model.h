#pragma once

#include <optional>
#include <string>

#include "scene/placement_model.h"

namespace sfumato {

struct ProceduralMeshModel {
  std::string shape;
};

enum class MeshStyle { kLit, kFlat };

struct MeshModel {
  std::optional<std::string> file;  // Exactly one of these two is given.
  std::optional<ProceduralMeshModel> procedural;
  std::optional<Rgb> color;
  MeshStyle style = MeshStyle::kLit;
  bool holdout = false;
  TransformModel transform;
};

void declare(Options& options, MeshModel& mesh);

}  // namespace sfumato
