#include "camera_moves.h"

namespace sfumato::viewer {
namespace {

constexpr double kDegreesPerPixel = 0.4;
constexpr double kLeastPolarDegrees = 0.5;
constexpr double kFill = 0.94;

double slope_of(const Eye& eye) { return std::tan(radians(eye.fov_degrees / 2)); }
double degrees_between(Vec3 a, Vec3 b) { return std::atan2(length(cross(a, b)), dot(a, b)) / radians(1); }

}  // namespace

double Lens::pixel_size_at(Vec3 point) const {
  const double depth = std::abs(dot(point - eye.position, axes().forward));
  return eye.ortho_height.value_or(2 * slope_of(eye) * depth) / size.height();
}

Vec3 Lens::shift_of(Vec3 point, QPointF pixels) const {
  const Basis view = axes();
  return (view.right * pixels.x() - view.up * pixels.y()) * pixel_size_at(point);
}

Vec3 Lens::on_focal_plane(QPointF pixel) const {
  return eye.look_at + shift_of(eye.look_at, pixel - QRectF({}, size).center());
}

Ray Lens::ray_through(QPointF pixel) const {
  const Vec3 target = on_focal_plane(pixel);
  const Vec3 origin = eye.ortho_height ? eye.position + (target - eye.look_at) : eye.position;
  return {origin, normalize(target - origin)};
}

std::optional<QPointF> Lens::project(Vec3 point) const {
  const Basis view = axes();
  const Vec3 offset = point - eye.position;
  if (!eye.ortho_height && dot(offset, view.forward) < 1e-3 * distance()) return std::nullopt;
  return QRectF({}, size).center() + QPointF(dot(offset, view.right), -dot(offset, view.up)) / pixel_size_at(point);
}

Eye orbited(Eye eye, QPointF pixels) {
  const Vec3 arm = eye.position - eye.look_at;
  const double polar = degrees_between(arm, eye.up);
  const double wanted = std::clamp(polar - pixels.y() * kDegreesPerPixel, kLeastPolarDegrees, 180 - kLeastPolarDegrees);
  const Affine tilt = Affine::rotation(Basis::looking(-arm, eye.up).right, wanted - polar);
  eye.position = eye.look_at + (Affine::rotation(normalize(eye.up), -pixels.x() * kDegreesPerPixel) * tilt).vector(arm);
  return eye;
}

Eye tumbled(Eye eye, QPointF pixels) {
  const Basis view = Basis::looking(eye.look_at - eye.position, eye.up);
  const Affine turn = Affine::rotation(view.up, -pixels.x() * kDegreesPerPixel) *
                      Affine::rotation(view.right, -pixels.y() * kDegreesPerPixel);
  eye.position = eye.look_at + turn.vector(eye.position - eye.look_at);
  eye.up = turn.vector(view.up);
  return eye;
}

Eye panned(const Lens& lens, QPointF pixels) {
  Eye eye = lens.eye;
  const Vec3 shift = lens.shift_of(eye.look_at, -pixels);
  eye.position += shift;
  eye.look_at += shift;
  return eye;
}

Eye zoomed(const Lens& lens, double factor, QPointF pixel) {
  Eye eye = lens.eye;
  const Vec3 fixed = lens.on_focal_plane(pixel);
  const Vec3 arm = eye.position - eye.look_at;
  eye.look_at = fixed + (eye.look_at - fixed) / factor;
  eye.position = eye.look_at + (eye.ortho_height ? arm : arm / factor);
  if (eye.ortho_height) *eye.ortho_height /= factor;
  return eye;
}

Eye widened(Eye eye, double factor) {
  if (factor == 1) return eye;
  if (eye.ortho_height) *eye.ortho_height *= factor;
  eye.fov_degrees = 2 * std::atan(slope_of(eye) * factor) / radians(1);
  return eye;
}

Eye framing(const Lens& lens, const Box& box) {
  Eye eye = lens.eye;
  if (box.empty() || !(box.radius() > 0)) return eye;
  const Basis view = lens.axes();
  const double aspect = lens.size.width() / lens.size.height();
  double half_height = 0;
  double distance = 0;
  for (const Vec3& corner : box.corners()) {
    const Vec3 offset = corner - box.centre();
    const double reach = std::max(std::abs(dot(offset, view.up)), std::abs(dot(offset, view.right)) / aspect) / kFill;
    half_height = std::max(half_height, reach);
    distance = std::max(distance, reach / slope_of(eye) - dot(offset, view.forward));
  }
  if (eye.ortho_height) eye.ortho_height = 2 * half_height;
  eye.look_at = box.centre();
  eye.position = eye.look_at - view.forward * (eye.ortho_height ? 3 * box.radius() : distance);
  return eye;
}

Eye with_projection(Eye eye, bool orthographic) {
  const Vec3 arm = eye.position - eye.look_at;
  if (orthographic && !eye.ortho_height) eye.ortho_height = 2 * slope_of(eye) * length(arm);
  if (!orthographic && eye.ortho_height)
    eye.position = eye.look_at + normalize(arm) * (*std::exchange(eye.ortho_height, {}) / (2 * slope_of(eye)));
  return eye;
}

std::array<NamedView, 6> named_views(Vec3 up, bool patient) {
  const int axis = patient ? 2 : main_axis(up);
  const Vec3 top = Affine().rows[axis] * (patient || up[axis] > 0 ? 1 : -1);
  const Vec3 ahead = axis == 2 ? Vec3{0, 1, 0} : Vec3{0, 0, -1};
  const Vec3 right = cross(ahead, top) * (patient ? -1 : 1);  // A patient faces the viewer.
  return {{{"Front", "Anterior", ahead, top},
           {"Back", "Posterior", -ahead, top},
           {"Left", "Left", right, top},
           {"Right", "Right", -right, top},
           {"Top", "Superior", -top, patient ? -ahead : ahead},
           {"Bottom", "Inferior", top, -ahead}}};
}

QPointF on_sky_disc(const Basis& view, Vec3 toward) {
  const double turn = std::atan2(-dot(toward, view.up), dot(toward, view.right));
  return QPointF(std::cos(turn), std::sin(turn)) * (degrees_between(toward, -view.forward) / 180);
}

Vec3 from_sky_disc(const Basis& view, QPointF place) {
  const double angle = kPi * std::min(std::hypot(place.x(), place.y()), 0.995);
  const double turn = std::atan2(place.y(), place.x());
  return (view.right * std::cos(turn) - view.up * std::sin(turn)) * std::sin(angle) - view.forward * std::cos(angle);
}

}  // namespace sfumato::viewer
