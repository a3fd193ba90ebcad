#include "scene/light_model.h"

#include <algorithm>

namespace sfumato {

namespace {

bool is_layer_name(std::string_view name) {
  return name.size() <= 64 && std::ranges::none_of(name, [](unsigned char c) { return c < 0x20; });
}

}  // namespace

static void declare(Options& o, DaylightModel& daylight) {
  o.number({.key = "sun_height",
            .help = "How far the sun is above the horizon. It stands toward -Z, until `rotation` turns it.",
            .unit = "degrees",
            .range = {-10, 90}},
           daylight.sun_height_degrees);
  o.number(
      {.key = "haze", .help = "Dust and moisture: 0 is pure air, 1 a clear day and 10 a murky one.", .range = {0, 30}},
      daylight.haze);
  o.number({.key = "sun",
            .help = "Multiplies the sun's direct light. 0 leaves the sky alone, for a sun of your own.",
            .range = {0, 1e6}},
           daylight.sun);
  o.color({.key = "ground", .help = "The colour of the land below the horizon."}, daylight.ground);
}

static void declare_environment(Options& o, const Only& only, EnvironmentModel& environment) {
  o.file({.key = "file", .help = "A latitude-longitude map, as a Radiance HDR or an EXR.", .only = only},
         environment.file);
  o.color({.key = "radiance", .help = "The same light from every direction, in place of a file.", .only = only},
          environment.radiance);
  o.group({.key = "daylight",
           .help = "A built-in sky with its sun, in place of a file. `{}` is a clear afternoon.",
           .only = only},
          environment.daylight);
  const int given = (environment.file ? 1 : 0) + (environment.radiance ? 1 : 0) + (environment.daylight ? 1 : 0);
  o.require(!only.applies || given == 1, "", R"(give an environment exactly one of "file", "radiance" and "daylight")");
  o.color({.key = "scale", .help = "Multiplies the environment's light.", .only = only}, environment.scale);
  o.number({.key = "rotation",
            .help = "Turns the environment about `up`, counter-clockwise as seen from above.",
            .unit = "degrees",
            .only = only},
           environment.rotation_degrees);
}

void declare(Options& o, LightModel& light) {
  o.choice({.key = "type", .help = "The kind of light.", .required = true}, {"sun", "point", "spot", "environment"},
           light.type);
  const Only sun{light.type == LightType::kSun, "a sun"};
  const Only environment{light.type == LightType::kEnvironment, "an environment"};
  const Only local{!sun.applies && !environment.applies, "a point or a spot"};
  const Only spot{light.type == LightType::kSpot, "a spot"};
  o.text({.key = "name",
          .help = "The light's layer, with `image.light_layers`. Lights of one name share a layer.",
          .left_out = "`light0`, `light1`, ..."},
         light.name);
  o.require(is_layer_name(light.name), "name", "it cannot name a layer; use at most 64 printable characters");

  constexpr std::string_view kFromRig =
      "required, unless the sun is named `key`, `fill` or `rim` like those of the default rig";
  o.vector({.key = "direction", .help = "The way that the light travels.", .left_out = kFromRig, .only = sun},
           light.direction);
  o.color(
      {.key = "irradiance", .help = "What a surface that faces the sun receives.", .left_out = kFromRig, .only = sun},
      light.irradiance);
  if (sun.applies && std::ranges::find(kRigNames, light.name) == kRigNames.end()) {
    o.require(light.direction.has_value(), "", "a sun needs \"direction\", such as [0, -1, 0]");
    o.require(light.irradiance.has_value(), "", "a sun needs \"irradiance\", such as 3");
  }
  o.require(!light.direction || has_length(*light.direction), "direction",
            "it is zero; give the way that the light travels, such as [0, -1, 0]");

  o.vector({.key = "position", .help = "Where the light is.", .required = true, .only = local}, light.position);
  o.color({.key = "intensity",
           .help = "Irradiance at a distance of 1. It falls with the square of the distance.",
           .required = true,
           .only = local},
          light.intensity);

  o.vector({.key = "look_at", .help = "A point on the cone's axis.", .required = true, .only = spot}, light.look_at);
  const bool gives_up = o.vector({.key = "up",
                                  .help = "The direction that points up in a spot's texture, or in an environment.",
                                  .only = {spot.applies || environment.applies, "a spot or an environment"}},
                                 light.up);
  o.require(!environment.applies || has_length(light.up), "up", "it is zero; give a direction, such as [0, 0, 1]");
  if (spot.applies) {
    const Vec3 axis = light.look_at - light.position;
    o.require(has_length(axis), "look_at", "it is the light's own position; move one of them");
    o.require(!gives_up || !lies_along(light.up, axis), "up",
              "it is zero or lies along the beam; give a direction across it, or leave it out");
  }
  o.number({.key = "angle",
            .help = "The full width of the cone.",
            .unit = "degrees",
            .range = strictly_between(0, 180),
            .only = spot},
           light.angle_degrees);
  o.number(
      {.key = "softness", .help = "The share of the angle over which the edge fades.", .range = {0, 1}, .only = spot},
      light.softness);
  o.file(
      {.key = "texture",
       .help = "A picture to project, which spans the square round the cone; or `procedural:SHAPE` for a built-in one.",
       .only = spot},
      light.texture);
  declare_environment(o, environment, light.environment);
}

}  // namespace sfumato
