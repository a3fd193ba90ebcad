#include "shot/lights.h"

#include <map>
#include <set>

#include "image/daylight.h"
#include "io/picture/texture_file.h"
#include "scene/frame_pattern.h"
#include "shot/sources.h"

namespace sfumato {

namespace {

constexpr std::size_t kMostLightLayers = 64;
constexpr std::size_t kMostEnvironments = 16;

Light light_of(const LightModel& given) {
  Light light{.type = given.type,
              .power = given.irradiance.value_or(given.intensity),
              .position = given.position,
              .up = given.up,
              .angle_degrees = given.angle_degrees,
              .softness = given.softness};
  if (given.direction) light.direction = normalize(*given.direction);
  if (given.type == LightType::kSpot) light.direction = normalize(given.look_at - given.position);
  return light;
}

std::shared_ptr<const EnvironmentMap> load_map(const SceneDocument& document, std::size_t index,
                                               const EnvironmentModel& given, int frame, Lease& lease) {
  if (given.file) {
    return blaming(document, fmt::format("lights.{}.file", index), [&] {
      const std::filesystem::path path = input_at_frame(document.resolve(*given.file), frame);
      return lease.get<EnvironmentMap>("environment|" + file_key(path),
                                       [&](const Warn& warn) { return EnvironmentMap(read_environment(path, warn)); });
    });
  }
  if (const std::optional<DaylightModel>& day = given.daylight) {
    const std::string key = fmt::format("daylight|{}|{}|{}|{}|{}|{}", day->sun_height_degrees, day->haze, day->sun,
                                        day->ground.x, day->ground.y, day->ground.z);
    return lease.get<EnvironmentMap>(
        key, [&](const Warn&) { return daylight(day->sun_height_degrees, day->haze, day->ground, day->sun); });
  }
  return lease.get<EnvironmentMap>("white", [](const Warn&) { return EnvironmentMap({1, 1, {1, 1, 1}}); });
}

}  // namespace

Affine world_from_map(Vec3 up, double rotation_degrees) {
  up = normalize(up);
  const Vec3 hinge = cross({0, 1, 0}, up);
  const double tip_degrees = std::acos(std::clamp(up.y, -1.0, 1.0)) / radians(1);
  return Affine::rotation(up, rotation_degrees) *
         Affine::rotation(has_length(hinge) ? hinge : Vec3{1, 0, 0}, tip_degrees);
}

void place_lights(const SceneDocument& document, const SceneModel& scene, int frame, Lease& lease, Stage& stage) {
  stage.multiple_scattering = scene.multiple_scattering;
  stage.lights.reserve(scene.lights.size());
  std::map<std::string_view, std::shared_ptr<const Texture>> textures;  // Thousands of spots may share one.
  std::set<std::string> layers;
  for (std::size_t index = 0; index < scene.lights.size(); ++index) {
    const LightModel& given = scene.lights[index];
    std::string layer;
    if (scene.image.light_layers)
      layers.insert(layer = given.name.empty() ? fmt::format("light{}", index) : given.name);
    if (given.type == LightType::kEnvironment) {
      if (stage.environments.size() == kMostEnvironments) {
        document.refuse_key(
            fmt::format("lights.{}", index),
            fmt::format("a scene may have {} environments; merge some into one map", kMostEnvironments));
      }
      const EnvironmentModel& environment = given.environment;
      stage.environments.push_back({load_map(document, index, environment, frame, lease),
                                    environment.scale * environment.radiance.value_or(Rgb::all(1)),
                                    world_from_map(given.up, environment.rotation_degrees), layer});
      continue;
    }
    Light& light = stage.lights.emplace_back(light_of(given));
    light.layer = layer;
    if (given.texture) {
      std::shared_ptr<const Texture>& texture = textures[*given.texture];
      if (!texture) texture = load_texture(document, index, *given.texture, frame, lease);
      light.texture = texture;
    }
  }
  if (layers.size() > kMostLightLayers) {
    document.refuse_key("image.light_layers",
                        fmt::format("there would be {} layers, and the limit is {}; give lights that can share a "
                                    "layer the same \"name\"",
                                    layers.size(), kMostLightLayers));
  }
  if (scene.image.shows_environment && stage.environments.empty()) {
    lease.warn("the background is \"environment\", but no light is one, so it is black");
  }
}

}  // namespace sfumato
