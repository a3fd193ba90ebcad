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

// A clear sky with the sun in it.
struct DaylightModel {
  double sun_height_degrees = 35;
  double haze = 1;
  double sun = 1;
  Rgb ground = Rgb::all(0.2);
};

struct EnvironmentModel {
  std::optional<std::string> file;  // Exactly one of these three is given.
  std::optional<Rgb> radiance;
  std::optional<DaylightModel> daylight;
  Rgb scale = Rgb::all(1);
  double rotation_degrees = 0;
};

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
  EnvironmentModel environment;
};

void declare(Options& options, LightModel& light);

}  // namespace sfumato
