#include "turning.h"

#include <array>
#include <cmath>
#include <nlohmann/json.hpp>
#include <numbers>

#include "sfumato/error.h"

namespace sfumato::cli {
namespace {

using Json = nlohmann::ordered_json;
using Point = std::array<double, 3>;

Point moved(const Point& a, const Point& b, double times) {
  return {a[0] + times * b[0], a[1] + times * b[1], a[2] + times * b[2]};
}

double dot(const Point& a, const Point& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

Point cross(const Point& a, const Point& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

// An animated value is taken at its first key.
Point point_of(const Json& value) { return (value.is_object() ? value.at("keys").at(0).at(1) : value).get<Point>(); }

// Rodrigues' formula, about `up` unless the arm nearly lies along it.
Point turned(const Point& arm, const Point& up, double degrees) {
  Point axis{};
  for (const Point& candidate : {up, Point{1, 0, 0}, Point{0, 0, 1}}) {
    axis = moved({}, candidate, 1 / std::sqrt(dot(candidate, candidate)));
    if (std::abs(dot(axis, arm)) < 0.97 * std::sqrt(dot(arm, arm))) break;
  }
  const double angle = degrees * std::numbers::pi / 180;
  const Point along = moved({}, axis, dot(axis, arm));
  return moved(moved(along, moved(arm, along, -1), std::cos(angle)), cross(axis, arm), std::sin(angle));
}

void turn_about(Json& value, const Point& pivot, const Point& up, double degrees) {
  const auto turn = [&](Json& point) {
    point = moved(pivot, turned(moved(point_of(point), pivot, -1), up, degrees), 1);
  };
  if (!value.is_object()) return turn(value);
  for (Json& key : value.at("keys")) turn(key.at(1));
}

struct View {
  Point position, look_at, up;
};

View view_of(const Json& scene) {
  const Json& camera = scene.at("camera");
  if (!camera.contains("position") || !camera.contains("look_at")) {
    throw InputError("camera: bench cannot turn a camera that comes from a file; give it a position and look_at");
  }
  return {point_of(camera["position"]), point_of(camera["look_at"]), point_of(camera.value("up", Json{0, 1, 0}))};
}

Scene with(Scene scene, const char* path, const Json& value) {
  scene.set(path, value.dump());
  return scene;
}

}  // namespace

Scene with_camera_turned(const Scene& scene, double degrees) {
  Json document = Json::parse(scene.to_json());
  const View view = view_of(document);
  Json& position = document["camera"]["position"];
  turn_about(position, view.look_at, view.up, degrees);
  return with(scene, "camera.position", position);
}

std::optional<Scene> with_lights_turned(const Scene& scene, double degrees) {
  Json document = Json::parse(scene.to_json());
  const View view = view_of(document);
  Json& lights = document["lights"];
  if (lights.empty()) return std::nullopt;
  for (Json& light : lights) {
    if (light.contains("direction")) turn_about(light["direction"], {}, view.up, degrees);
    if (!light.contains("position")) continue;
    const Point target = light.contains("look_at") ? point_of(light["look_at"]) : view.look_at;
    turn_about(light["position"], point_of(light["position"]) == target ? view.position : target, view.up, degrees);
  }
  return with(scene, "lights", lights);
}

std::optional<Scene> with_transfers_shifted(const Scene& scene, double share) {
  const Json volumes = Json::parse(scene.to_json()).value("volumes", Json::array());
  std::optional<Scene> shifted;
  for (std::size_t i = 0; i < volumes.size(); ++i) {
    if (!volumes[i].contains("transfer") || !volumes[i]["transfer"].contains("points")) continue;
    Json points = volumes[i]["transfer"]["points"];
    double gap = 0;
    for (std::size_t p = 1; p < points.size(); ++p) {
      const double width = points[p][0].get<double>() - points[p - 1][0].get<double>();
      if (width > 0 && (gap == 0 || width < gap)) gap = width;
    }
    for (Json& point : points) point[0] = point[0].get<double>() + share * (gap > 0 ? gap : 1);
    if (!shifted) shifted = scene;
    shifted->set("volumes." + std::to_string(i) + ".transfer.points", points.dump());
  }
  return shifted;
}

}  // namespace sfumato::cli
