#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

#include "scene/placement_model.h"
#include "stage/stage.h"

namespace sfumato {

// The suns of the default rig. A sun with one of these names may leave its direction and irradiance to be fitted.
inline constexpr std::array<std::string_view, 3> kRigNames{"key", "fill", "rim"};

struct LightModel {
  LightType type = LightType::kSun;
  std::string name;
  std::optional<Vec3> direction;
  std::optional<Rgb> irradiance;
  Vec3 position;
  Rgb intensity;
  Vec3 look_at;
  Vec3 up{0, 1, 0};
  double angle_degrees = 45;
  double softness = 0;
  std::optional<std::string> texture;
};

void declare(Options& options, LightModel& light);

}  // namespace sfumato
