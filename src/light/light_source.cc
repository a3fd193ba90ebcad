#include "light/light_source.h"

namespace sfumato {

Affine light_from_world(const Light& light) {
  if (light.type == LightType::kPoint) return Affine::translation(-light.position);
  const Basis basis = Basis::looking(light.direction, light.up);
  const Vec3 origin = light.type == LightType::kSun ? Vec3{} : light.position;
  return Affine::from_columns(basis.right, -basis.up, basis.forward, origin).inverse();
}

bool has_narrow_cone(const Light& light) { return light.type == LightType::kSpot && light.angle_degrees <= 110; }

LightSource::LightSource(const Light& light)
    : type(light.type),
      narrow(has_narrow_cone(light)),
      power(light.power.as<float>()),
      position(light.position.as<float>()),
      direction(light.direction.as<float>()),
      local_from_world(light_from_world(light)),
      texture(light.texture) {
  const double half_angle = radians(light.angle_degrees / 2);
  const double inner = std::cos(half_angle * (1 - light.softness));
  cos_outer = static_cast<float>(std::cos(half_angle));
  sin_outer = static_cast<float>(std::sin(half_angle));
  tan_outer = static_cast<float>(std::tan(half_angle));
  cos_inner = static_cast<float>(inner);
  per_fade = static_cast<float>(1 / std::max(inner - std::cos(half_angle), 1e-12));
}

bool LightSource::may_reach(Vec3 a, Vec3 b, double radius) const {
  if (type != LightType::kSpot) return true;
  // Drawing the apex back widens the cone by `radius` all along.
  const Vec3 axis = direction.as<double>();
  const Vec3 start = a - position.as<double>() + axis * (radius / sin_outer);
  const Vec3 along = b - a;
  const auto inside = [&](double t) {
    const Vec3 offset = start + along * t;
    return dot(offset, axis) >= (cos_outer - 1e-6) * length(offset);
  };
  // The angle from the axis has one turning point along a line.
  const double turning = (dot(start, axis) * dot(start, along) - dot(along, axis) * dot(start, start)) /
                         (dot(along, axis) * dot(start, along) - dot(start, axis) * dot(along, along));
  return inside(0) || inside(1) || (turning > 0 && turning < 1 && inside(turning));
}

bool LightSource::is_finer_than(double cell_size, Vec3 centre, double radius) const {
  constexpr double kNearCells = 5;  // Farther off, 1/d^2 interpolates to within 2%.
  constexpr double kFadeCells = 4;
  if (type == LightType::kSun) return false;
  const Vec3 offset = centre - position.as<double>();
  const double distance = length(offset);
  if (distance < radius + kNearCells * cell_size) return true;
  if (type == LightType::kPoint) return false;
  const double outer = std::acos(static_cast<double>(cos_outer));
  if (texture != nullptr) {
    const double texel_size = 2 * tan_outer * distance / std::max(texture->width, texture->height);
    if (texel_size < kFadeCells * cell_size) return true;
  }
  const double inner = std::acos(static_cast<double>(cos_inner));
  const double angle = std::acos(std::clamp(dot(offset, direction.as<double>()) / distance, -1.0, 1.0));
  return (outer - inner) * distance < kFadeCells * cell_size && angle + std::asin(radius / distance) > inner;
}

}  // namespace sfumato
