#pragma once

#include <array>

#include "scene/model.h"

namespace sfumato {

struct RigLight {
  Vec3 from;  // Toward the light, as the camera has it: right, up, and back toward the camera.
  Rgb color;
};

using Rig = std::array<RigLight, kRigNames.size()>;

// The lights, backdrop and view that suit a kind of subject.
struct Mood {
  std::array<double, kRigNames.size()> irradiance;
  Rgb ambient;
  Rgb backdrop;
  const Rig* rig;
  const char* view = "filmic";
  const char* sky = nullptr;  // The JSON of an environment light.
};

bool has_only_scans(const SceneModel& scene);

const Mood& mood_for(const SceneModel& scene, bool has_fire);

}  // namespace sfumato
