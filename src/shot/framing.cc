#include "shot/framing.h"

#include <vector>

namespace sfumato {
namespace {

constexpr double kFill = 0.88;  // Of the picture's height or width.
constexpr double kFlatFill = 0.96;
constexpr double kTurnDegrees = 22;
constexpr double kLeastTiltDegrees = 6;
constexpr double kMostTiltDegrees = 38;
constexpr int kTurntableSides = 24;

// Round the points, in the axes of a view from `origin`: x right, y up, z forward.
Box seen_from(const Basis& view, Vec3 origin, std::span<const Vec3> points) {
  Box box;
  for (const Vec3& point : points) {
    const Vec3 offset = point - origin;
    box.include(Vec3{dot(offset, view.right), dot(offset, view.up), dot(offset, view.forward)});
  }
  return box;
}

// From the front as modelling programs have it, a little to the right and above. A subject that is wider from the
// side is seen from there, and a flat one from higher up.
Vec3 pleasing_direction(Vec3 up, std::span<const Vec3> points, const std::optional<Facing>& facing) {
  if (facing && facing->exactly) return facing->forward;
  const bool has_front = facing && !lies_along(up, facing->forward);
  Basis front = Basis::looking(main_axis(up) == 2 ? Vec3{0, 1, 0} : Vec3{0, 0, -1}, up);
  if (has_front) front = Basis::looking(facing->forward - up * dot(facing->forward, up), up);
  Vec3 size = seen_from(front, {}, points).size();
  if (!has_front && size.z > 1.15 * size.x) {
    front = Basis::looking(-front.right, up);
    std::swap(size.x, size.z);
  }
  const double flatness = size.z > size.y ? std::clamp((0.7 - size.y / size.z) / 0.3, 0.0, 1.0) : 0;
  const double tilt = radians(kLeastTiltDegrees + (kMostTiltDegrees - kLeastTiltDegrees) * flatness);
  const Vec3 level = Affine::rotation(front.up, kTurnDegrees).vector(front.forward);
  return level * std::cos(tilt) - front.up * std::sin(tilt);
}

std::vector<Vec3> turned_about(Vec3 centre, Vec3 axis, std::span<const Vec3> points) {
  std::vector<Vec3> turned;
  for (int side = 0; side < kTurntableSides; ++side) {
    const Affine turn = Affine::rotation(axis, 360.0 * side / kTurntableSides);
    for (const Vec3& point : points) turned.push_back(centre + turn.vector(point - centre));
  }
  return turned;
}

// The nearest place, in the view's axes, from which every point lies within `slope` of the view's axis. Each side of
// the frustum is slid up to the points, and the camera goes where opposite sides meet.
Vec3 nearest_place(const Basis& view, Vec3 origin, std::span<const Vec3> points, std::array<double, 2> slope,
                   bool centred) {
  Vec3 place{0, 0, kInfinity};
  for (int axis = 0; axis < 2; ++axis) {
    double ahead = -kInfinity;
    double behind = -kInfinity;
    for (const Vec3& point : points) {
      const double across = dot(point - origin, axis == 0 ? view.right : view.up);
      const double room = slope[axis] * dot(point - origin, view.forward);
      ahead = std::max(ahead, across - room);
      behind = std::max(behind, -across - room);
    }
    if (centred) ahead = behind = std::max(ahead, behind);
    place[axis] = (ahead - behind) / 2;
    place.z = std::min(place.z, -(ahead + behind) / (2 * slope[axis]));
  }
  return place;
}

}  // namespace

Camera framing(const CameraModel& given, Vec3 up, double aspect, std::span<const Vec3> points,
               const std::optional<Facing>& facing) {
  Box bounds;
  for (const Vec3& point : points) bounds.include(point);
  if (bounds.empty() || bounds.radius() == 0) {
    const Vec3 middle = bounds.empty() ? Vec3{} : bounds.centre();
    return framing(given, up, aspect,
                   Box{middle - Vec3::all(1 + length(middle)), middle + Vec3::all(1 + length(middle))}.corners(),
                   facing);
  }
  Camera camera{.look_at = given.look_at.value_or(bounds.centre()), .up = up, .ortho_height = given.ortho_height};
  camera.fov_degrees = given.fov_degrees.value_or(camera.fov_degrees);
  const Basis view = Basis::looking(pleasing_direction(normalize(up), points, facing), up);
  if (given.position) {
    camera.position = *given.position;
    if (length(camera.look_at - camera.position) < 1e-3 * bounds.radius())
      camera.look_at += view.forward * bounds.radius();
    return camera;
  }

  const std::vector<Vec3> swept =
      given.turntable_frames ? turned_about(camera.look_at, up, points) : std::vector<Vec3>();
  if (!swept.empty()) points = swept;
  const Box seen = seen_from(view, camera.look_at, points);
  const double slope = std::tan(radians(camera.fov_degrees) / 2) * kFill;
  Vec3 place = nearest_place(view, camera.look_at, points, {slope * aspect, slope}, given.look_at.has_value());
  place.z = std::min(place.z, std::min(seen.low.z, 0.0) - 0.1 * bounds.radius());
  if (facing && facing->flat && !given.fov_degrees && !given.ortho_height) {
    const Vec3 size = given.look_at ? max(abs(seen.low), abs(seen.high)) * 2 : seen.size();
    camera.ortho_height = std::max({size.y, size.x / aspect, 0.01 * bounds.radius()}) / kFlatFill;
  }
  if (camera.ortho_height && !given.look_at) place = {seen.centre().x, seen.centre().y, place.z};
  camera.position = camera.look_at + view.right * place.x + view.up * place.y + view.forward * place.z;
  // On the upright through the middle, so that a turntable turns about that.
  const Vec3 upright = lies_along(up, view.forward) ? view.up : normalize(up);
  camera.look_at += view.right * place.x + upright * (place.y / dot(upright, view.up));
  return camera;
}

}  // namespace sfumato
