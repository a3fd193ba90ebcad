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
  "image": {"background": [0.06, 0.17, 0.42]},
  "camera": {"position": [1, 0.2, 17], "look_at": [0, 2.5, 0], "fov": 25},
  "ambient": [0.1, 0.14, 0.23],
  "lights": [
    {"type": "sun", "direction": [0.75, -0.5, -0.3], "irradiance": [17, 14, 10.5]},
    {"type": "sun", "direction": [-0.3, -0.9, -0.3], "irradiance": [2, 2.6, 3.6]}
  ],
  "volumes": [{"procedural": {"shape": "cloud"}, "scattering": 14, "absorption": 0, "anisotropy": 0.1}]
}
)";

constexpr const char* kFire = R"({
  "version": 1,
  "image": {"background": [0.004, 0.005, 0.009]},
  "camera": {"position": [0.5, 1.5, 17], "look_at": [0.5, 3.2, 0], "fov": 26},
  "ambient": [0.004, 0.005, 0.009],
  "lights": [
    {"type": "sun", "direction": [0.7, -0.6, 0.1], "irradiance": [1.2, 1.6, 2.4]}
  ],
  "volumes": [{
    "procedural": {"shape": "fire"}, "scattering": 6, "absorption": 9, "anisotropy": 0.2,
    "emission": {"grid": "temperature", "blackbody": {}}
  }]
}
)";

constexpr const char* kShafts = R"({
  "version": 1,
  "image": {"background": [1.6, 1.6, 1.6]},
  "camera": {"position": [3.5, 1.7, 12], "look_at": [-1.5, 5, -8], "fov": 48},
  "ambient": [0.02, 0.024, 0.036],
  "lights": [
    {"type": "sun", "direction": [0.72, -0.62, 0.3], "irradiance": [30, 23, 14]},
    {"type": "spot", "position": [-4, 19, -35], "look_at": [0, 9, -15.2], "angle": 11.5, "intensity": 16000,
     "texture": "procedural:rose-window"}
  ],
  "volumes": [
    {"box": {"min": [-7, 0, -15], "max": [7, 14, 15]}, "scattering": 0.025, "absorption": 0.003, "anisotropy": 0.4}
  ],
  "meshes": [{"procedural": {"shape": "hall"}}]
}
)";

constexpr const char* kCityUpToLights = R"({
  "version": 1,
  "image": {"background": [0.003, 0.005, 0.014]},
  "camera": {"position": [176, 105, 330], "look_at": [20, 28, 0], "fov": 38},
  "ambient": [0.012, 0.018, 0.042],
  "volumes": [{
    "box": {"min": [-1400, 0, -1400], "max": [1400, 260, 1400]}, "scattering": 0.0022, "absorption": 0, "anisotropy": 0.2
  }],
  "meshes": [{"procedural": {"shape": "city"}}, {"procedural": {"shape": "city-windows"}, "style": "flat"}],
  "lights": [
)";

std::string city(int lights) { return kCityUpToLights + city_lights(lights) + "\n  ]\n}\n"; }

}  // namespace

std::vector<std::string> demo_names() { return {"demo:cloud", "demo:fire", "demo:shafts", "demo:city"}; }

std::string demo_scene(const std::string& name) {
  if (name == "demo:cloud") return kCloud;
  if (name == "demo:fire") return kFire;
  if (name == "demo:shafts") return kShafts;
  if (name == "demo:city") return city(kCityLights);
  constexpr std::string_view kCityPrefix = "demo:city:";
  if (!name.starts_with(kCityPrefix)) {
    refuse("{}: there is no such demo; choose demo:cloud, demo:fire, demo:shafts or demo:city", name);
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
