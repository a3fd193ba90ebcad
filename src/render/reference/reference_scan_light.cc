#include "render/reference/reference_scan_light.h"

namespace sfumato {

namespace {

constexpr int kOcclusionRays = 20;

double openness(const ReferenceScan& scan, Vec3 point) {
  const double reach = scan.terms().occlusion_reach;
  const double step = std::max(scan.terms().voxel_size, reach / 16);
  double occlusion = 0;
  for (int i = 0; i < kOcclusionRays; ++i) {
    const double z = 1 - (2.0 * i + 1) / kOcclusionRays;
    const double angle = 2 * kPi * std::numbers::phi * i;
    const Ray ray{point, {std::sqrt(1 - z * z) * std::cos(angle), std::sqrt(1 - z * z) * std::sin(angle), z}};
    const Interval inside = scan.crossing(ray).within({0, 4 * reach});
    double transmittance = 1;
    for (double t = inside.near + step / 2; t < inside.far && transmittance > 0.01; t += step) {
      const double stopped = transmittance * -std::expm1(-scan.extinction_at(ray.at(t)) * step);
      occlusion += stopped * std::exp(-t / reach);
      transmittance -= stopped;
    }
  }
  return 1 - occlusion / kOcclusionRays;
}

}  // namespace

Rgb scan_radiance(const ReferenceWorld& world, const ReferenceScan& scan, const ReferenceScan::Point& found, Vec3 point,
                  Vec3 view) {
  const Finish& finish = scan.volume().finish;
  const bool shadowed = casts_shadows(scan.volume());
  const double front = std::clamp(0.5 - 2 * dot(found.normal, view), 0.0, 1.0);
  Rgb light = world.stage().ambient * finish.ambient;
  if (shadowed && greatest(light) > 0) {
    const auto side = [&](double weight, double sign) {
      const Vec3 lifted = point + found.normal * (sign * found.surface * scan.terms().occlusion_lift);
      return weight > 0 ? weight * std::min(openness(scan, lifted) * (1 + kSurfaceOpennessGain * found.surface), 1.0)
                        : 0;
    };
    light = light * (side(front, 1) + side(1 - front, -1));
  }
  double highlight = 0;
  for (const Light& source : world.stage().lights) {
    auto [to_light, irradiance, distance] = ReferenceWorld::unshadowed(source, point);
    if (greatest(irradiance) <= 0) continue;
    const double cosine = dot(found.normal, to_light);
    if (shadowed) {
      const Vec3 away =
          found.normal * std::copysign(kShadowLiftAlongNormal, cosine) + to_light * kShadowLiftTowardLight;
      const Vec3 lifted = point + away * (found.surface * std::min(scan.terms().voxel_size, distance / 4));
      const ReferenceWorld::Arrival from_lifted = ReferenceWorld::unshadowed(source, lifted);
      irradiance = irradiance * world.transmittance({lifted, from_lifted.to_light}, from_lifted.distance);
    }
    const double facing = std::max(cosine * front, -cosine * (1 - front));
    light += irradiance * (std::lerp(0.25, facing, found.surface) * finish.diffuse / kPi);
    const double aligned = std::abs(dot(found.normal, to_light - view)) / std::max(length(to_light - view), 1e-6);
    highlight += mean(irradiance) * std::exp(finish.shininess * (aligned - 1)) * finish.specular / kPi * found.surface *
                 std::min(4 * facing, 1.0);
  }
  return found.color * light + Rgb::all(highlight);
}

}  // namespace sfumato
