#include "demo/scenes.h"

#include <charconv>

#include "core/error.h"
#include "demo/shapes.h"

namespace sfumato {
namespace {

constexpr int kCityLights = 3000;
constexpr int kMostCityLights = 30000;

constexpr const char* kCloud = R"({
  "version": 1,
  "image": {"background": "environment"},
  "camera": {"position": [1, -2.2, 16], "look_at": [0.1, 2.35, 0], "fov": 24},
  "lights": [{"type": "environment", "daylight": {"sun_height": 26, "haze": 0.6}, "rotation": 108, "scale": 1.3}],
  "volumes": [{"procedural": {"shape": "cloud"}, "scattering": 22, "anisotropy": 0.3, "second_lobe": {"weight": 0.3}}],
  "multiple_scattering": true
}
)";

constexpr const char* kFire = R"({
  "version": 1,
  "image": {"background": [0.002, 0.0025, 0.005], "view": "filmic"},
  "camera": {"position": [0.7, 2.6, 18], "look_at": [0.7, 2.8, 0], "fov": 25},
  "ambient": [0.006, 0.008, 0.014],
  "lights": [
    {"type": "spot", "position": [-9, 5, 3], "look_at": [1, 4.4, 0], "angle": 44, "softness": 0.7,
     "intensity": [400, 500, 700]}
  ],
  "volumes": [{
    "procedural": {"shape": "fire"}, "scattering": 4, "absorption": 8.5, "anisotropy": 0.2,
    "emission": {"grid": "temperature", "blackbody": {"kelvin_per_unit": 1, "intensity": 3}}
  }],
  "meshes": [{"procedural": {"shape": "ground"}, "color": 0.12, "transform": {"scale": 200}}],
  "multiple_scattering": true
}
)";

constexpr const char* kShafts = R"({
  "version": 1,
  "image": {"background": [3, 2.8, 2.4], "view": "filmic"},
  "camera": {"position": [4.2, 1.7, 11], "look_at": [-1.8, 5.6, -8], "fov": 50},
  "ambient": [0.012, 0.016, 0.028],
  "lights": [
    {"type": "sun", "direction": [0.68, -0.72, 0.12], "irradiance": [44, 32, 18]},
    {"type": "spot", "position": [-3, 26, -38], "look_at": [0, 9, -15.2], "angle": 9.5, "intensity": 36000,
     "texture": "procedural:rose-window"},
    // Stands in for the light that bounces off the floor.
    {"type": "spot", "position": [0, 1, 14], "look_at": [0, 7, -15], "angle": 120, "softness": 1,
     "intensity": [110, 105, 120]}
  ],
  "volumes": [
    {"box": {"min": [-7, 0, -15], "max": [7, 14, 15]}, "scattering": 0.014, "absorption": 0.002, "anisotropy": 0.4}
  ],
  "meshes": [{"procedural": {"shape": "hall"}}]
}
)";

// The rest is fitted, so that any mode or view can be set.
constexpr const char* kPhantom = R"({
  "version": 1,
  "volumes": [{
    "procedural": {"shape": "phantom", "voxels": 8e6},
    "transfer": {"points": [
      [60, 0.35, 0.12, 0.1, 0], [100, 0.4, 0.14, 0.12, 0.02], [150, 0.5, 0.2, 0.1, 0.03],  // Heart, liver and spleen
      [190, 0.6, 0.2, 0.07, 0.12],                                                         // Kidneys
      [260, 0.6, 0.04, 0.03, 0.25], [340, 0.6, 0.03, 0.02, 0.6],                           // Blood
      [400, 0.86, 0.78, 0.62, 0.7], [700, 0.9, 0.85, 0.72, 0.98]                           // Bone
    ]}
  }],
  "look": {"automatic": true}
}
)";

constexpr const char* kCityUpToLights = R"({
  "version": 1,
  "image": {"background": [0.002, 0.003, 0.012], "view": "filmic"},
  "camera": {"position": [88, 78, 300], "look_at": [10, 42, 0], "fov": 38},
  "ambient": [0.028, 0.042, 0.095],
  "volumes": [{
    "box": {"min": [-1400, 0, -1400], "max": [1400, 220, 1400]},
    "scattering": 0.0016, "absorption": 0, "anisotropy": 0.2
  }],
  "meshes": [{"procedural": {"shape": "city"}}, {"procedural": {"shape": "city-windows"}, "style": "flat"}],
  "lights": [
)";

std::string city(int lights) { return kCityUpToLights + city_lights(lights) + "\n  ]\n}\n"; }

}  // namespace

std::vector<std::string> demo_names() {
  return {"demo:cloud", "demo:fire", "demo:shafts", "demo:city", "demo:phantom", "demo:gearbox"};
}

std::string demo_scene(const std::string& name) {
  if (name == "demo:cloud") return kCloud;
  if (name == "demo:fire") return kFire;
  if (name == "demo:shafts") return kShafts;
  if (name == "demo:phantom") return kPhantom;
  if (name == "demo:gearbox") return gearbox_scene();
  if (name == "demo:city") return city(kCityLights);
  constexpr std::string_view kCityPrefix = "demo:city:";
  if (!name.starts_with(kCityPrefix)) {
    refuse(
        "{}: there is no such demo; choose demo:cloud, demo:fire, demo:shafts, demo:city, demo:phantom or demo:gearbox",
        name);
  }
  int lights = 0;
  const char* end = name.data() + name.size();
  if (std::from_chars(name.data() + kCityPrefix.size(), end, lights).ptr != end || lights < 1 ||
      lights > kMostCityLights) {
    refuse("{}: the number of lights must be from 1 to {}, as in demo:city:300", name, kMostCityLights);
  }
  return city(lights);
}

}  // namespace sfumato
