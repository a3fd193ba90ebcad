#include "render/reference.h"

#include "field/traversal.h"

namespace sfumato {
namespace {

constexpr double kLeastTransmittance = 2e-5;
constexpr double kFogStepsAcross = 768;
const Box kUnitBox{{0, 0, 0}, {1, 1, 1}};

Rgb exp_negative(Rgb x) { return {std::exp(-x.x), std::exp(-x.y), std::exp(-x.z)}; }

// The integral of exp(-extinction * s) for s from 0 to `length`.
Rgb dimmed_length(Rgb extinction, double length) {
  const auto one = [length](double sigma) { return sigma > 0 ? -std::expm1(-sigma * length) / sigma : length; };
  return {one(extinction.x), one(extinction.y), one(extinction.z)};
}

double henyey_greenstein(double g, double cosine) {
  const double base = 1 + g * g - 2 * g * cosine;
  return (1 - g * g) / (4 * kPi * base * std::sqrt(base));
}

Rgb spot_filter(const Light& light, Vec3 from_light) {
  const double half_angle = radians(light.angle_degrees / 2);
  const double outer = std::cos(half_angle);
  const double cosine = dot(from_light, light.direction);
  if (cosine <= outer) return {};
  const double x = std::min((cosine - outer) / (std::cos(half_angle * (1 - light.softness)) - outer), 1.0);
  const Rgb fade = Rgb::all(x * x * (3 - 2 * x));
  if (light.texture == nullptr) return fade;
  const Basis basis = Basis::looking(light.direction, light.up);
  const double scale = 0.5 / (cosine * std::tan(half_angle));
  return fade * light.texture->sample(0.5 + dot(from_light, basis.right) * scale,
                                      0.5 - dot(from_light, basis.up) * scale, Texture::Edge::kClamp);
}

RayBundle bundle_of_one(const Ray& ray, double far) {
  RayBundle bundle{};
  for (int axis = 0; axis < 3; ++axis) {
    bundle.origin[axis][0] = static_cast<float>(ray.origin[axis]);
    bundle.direction[axis][0] = static_cast<float>(ray.direction[axis]);
  }
  bundle.far[0] = static_cast<float>(far);
  return bundle;
}

Vec3 first_of(const float (&vectors)[3][kBundleRays]) { return {vectors[0][0], vectors[1][0], vectors[2][0]}; }

}  // namespace

ReferenceIntegrator::ReferenceIntegrator(Stage stage, std::shared_ptr<const SolidTracer> tracer)
    : stage_(std::move(stage)), tracer_(std::move(tracer)) {
  const auto add_grid = [&](const Field& field, const Affine& world_from_index, const Material& material) {
    const double voxel = std::min(
        {length(world_from_index.column(0)), length(world_from_index.column(1)), length(world_from_index.column(2))});
    const double voxel_optical_depth = greatest(material.extinction()) * field.summary().typical * voxel;
    const double enough = std::max({2.0, 2 * voxel_optical_depth, 200 / greatest(field.summary().bounds.size())});
    const double step = voxel / stage_.march.samples_per_voxel.value_or(std::min(std::ceil(enough), 16.0));
    parts_.push_back({&field, world_from_index.inverse(), material, {}, nullptr, step, 2 * step});
  };
  for (const Medium& medium : stage_.media) add_grid(*medium.density, medium.world_from_index, medium.material);
  for (const Emitter& emitter : stage_.emitters) {
    add_grid(*emitter.field, emitter.world_from_index, {});
    parts_.back().curve = &emitter.curve;
  }
  for (const Fog& fog : stage_.fogs) {
    const double across =
        std::min(2 * fog.world_from_box.box(kUnitBox).radius(), 20 / greatest(fog.material.extinction()));
    const double steps = stage_.march.samples_per_ray.value_or(kFogStepsAcross);
    parts_.push_back(
        {nullptr, fog.world_from_box.inverse(), fog.material, fog.emission, nullptr, across / steps, kInfinity});
  }
}

void ReferenceIntegrator::render(const TileRequest& request, TileResult& result) const {
  for (int i = 0; i < kTileRays; ++i) {
    if (column_of_ray(i) >= request.columns || row_of_ray(i) >= request.rows) continue;
    const Seen seen = trace(request.rays.ray(column_of_ray(i), row_of_ray(i)),
                            request.record_pieces ? &result.pieces[i] : nullptr, result.view_samples);
    for (int c = 0; c < 3; ++c) result.rgba[i * 4 + c] = static_cast<float>(std::min(seen.radiance[c], 1e30));
    result.rgba[i * 4 + 3] = static_cast<float>(1 - mean(seen.transmittance));
  }
}

ReferenceIntegrator::Seen ReferenceIntegrator::trace(const Ray& view, std::vector<RayPiece>* pieces,
                                                     std::uint64_t& samples) const {
  const double speed = length(view.direction);
  const Ray ray{view.origin, view.direction / speed};
  RayBundle bundle = bundle_of_one(ray, kInfinity);
  HitBundle hit;
  hit.solid[0] = -1;
  if (tracer_ != nullptr) tracer_->intersect(bundle, &hit);

  Seen seen;
  const auto pass = [&](Interval t, Rgb radiance, Rgb through) {
    const Rgb added = seen.transmittance * radiance;
    const double alpha = mean(seen.transmittance - seen.transmittance * through);
    seen = {seen.radiance + added, seen.transmittance * through};
    if (pieces == nullptr || (alpha == 0 && greatest(added) == 0)) return;
    pieces->push_back({static_cast<float>(t.near / speed), static_cast<float>(t.far / speed), added.as<float>(),
                       static_cast<float>(alpha)});
  };

  const std::vector<Stretch> stretches = find_stretches(ray, bundle.far[0]);
  for (double t = 0; greatest(seen.transmittance) > kLeastTransmittance;) {
    // A step ends where any part begins or ends.
    double boundary = kInfinity;
    double step = kInfinity;
    for (const Stretch& stretch : stretches) {
      if (t >= stretch.t.far) continue;
      boundary = std::min(boundary, t < stretch.t.near ? stretch.t.near : stretch.t.far);
      if (t >= stretch.t.near) step = std::min(step, stretch.part->view_step);
    }
    if (boundary == kInfinity) break;
    const Interval span{t, std::min(boundary, t + step_at(ray.at(t), step))};
    t = span.far;
    const auto [extinction, source] = matter_at(ray, (span.near + span.far) / 2, stretches);
    pass(span, source * dimmed_length(extinction, span.length()), exp_negative(extinction * span.length()));
    ++samples;
  }

  if (hit.solid[0] >= 0 && !stage_.solids[hit.solid[0]].holdout) {
    pass({bundle.far[0], bundle.far[0]}, shade(ray.at(bundle.far[0]), hit, bundle.far[0]), {});
  }
  return seen;
}

ReferenceIntegrator::Matter ReferenceIntegrator::matter_at(const Ray& ray, double t,
                                                           const std::vector<Stretch>& stretches) const {
  const Vec3 point = ray.at(t);
  Matter matter;
  std::vector<std::pair<const Material*, double>> scatterers;
  for (const auto& [part, within] : stretches) {
    if (t < within.near || t >= within.far) continue;
    const double value = part->field != nullptr ? part->field->sample(part->local_from_world.point(point)) : 1;
    matter.extinction += part->material.extinction() * value;
    matter.source += part->curve != nullptr ? part->curve->at(value) : part->emission;
    matter.source += part->material.scattering * stage_.ambient * value;
    if (greatest(part->material.scattering) * value > 0) scatterers.emplace_back(&part->material, value);
  }
  if (scatterers.empty()) return matter;
  for (const Light& light : stage_.lights) {
    const Arrival arriving = arrival(light, point);
    for (const auto& [material, density] : scatterers) {
      const double phase = henyey_greenstein(material->anisotropy, dot(arriving.to_light, ray.direction));
      matter.source += material->scattering * arriving.irradiance * (density * phase);
    }
  }
  return matter;
}

std::vector<ReferenceIntegrator::Stretch> ReferenceIntegrator::find_stretches(const Ray& ray, double far) const {
  std::vector<Stretch> stretches;
  thread_local std::vector<Interval> intervals;
  for (const Part& part : parts_) {
    const Ray local = part.local_from_world.ray(ray);
    intervals.clear();
    if (part.field != nullptr) {
      find_occupied_intervals(*part.field, RayBounds::of(local), {0, far}, 0, intervals);
    } else {
      intervals.push_back(kUnitBox.crossing(local).within({0, far}));
    }
    for (const Interval& t : intervals) {
      if (!t.empty()) stretches.push_back({&part, t});
    }
  }
  return stretches;
}

// Steps shorten near a light, where 1/d^2 changes fast.
double ReferenceIntegrator::step_at(Vec3 point, double longest) const {
  double step = longest;
  for (const Light& light : stage_.lights) {
    if (light.type != LightType::kSun) step = std::min(step, length(point - light.position) / 8);
  }
  return std::max(step, longest / 16);
}

Rgb ReferenceIntegrator::shade(Vec3 point, const HitBundle& hit, double distance) const {
  if (stage_.solids[hit.solid[0]].unlit) return first_of(hit.color);
  const Vec3 lifted = point + first_of(hit.face_normal) * (2e-5 * (distance + length(point)));
  Rgb irradiance = stage_.ambient * kPi;
  for (const Light& source : stage_.lights) {
    const Arrival light = arrival(source, lifted);
    if (dot(light.to_light, first_of(hit.face_normal)) <= 0) continue;
    irradiance += light.irradiance * std::max(dot(light.to_light, first_of(hit.normal)), 0.0);
  }
  return first_of(hit.color) * irradiance / kPi;
}

ReferenceIntegrator::Arrival ReferenceIntegrator::arrival(const Light& light, Vec3 point) const {
  Arrival arriving{-light.direction, light.power};
  double distance = kInfinity;
  if (light.type != LightType::kSun) {
    distance = length(light.position - point);
    if (distance == 0) return {};
    arriving = {(light.position - point) / distance, light.power / (distance * distance)};
    if (light.type == LightType::kSpot)
      arriving.irradiance = arriving.irradiance * spot_filter(light, -arriving.to_light);
  }
  if (greatest(arriving.irradiance) > 0) {
    arriving.irradiance = arriving.irradiance * transmittance({point, arriving.to_light}, distance);
  }
  return arriving;
}

Rgb ReferenceIntegrator::transmittance(const Ray& ray, double far) const {
  if (tracer_ != nullptr) {
    RayBundle bundle = bundle_of_one(ray, far * 0.9999);
    tracer_->occlude(bundle);
    if (bundle.far[0] < 0) return {};
  }
  Rgb optical_depth;
  for (const auto& [part, t] : find_stretches(ray, far)) {
    if (part->curve != nullptr) continue;
    const Ray local = part->local_from_world.ray(ray);
    const int steps = std::max(1, static_cast<int>(std::ceil(t.length() / part->light_step)));
    const double step = t.length() / steps;
    const Rgb per_density = part->material.extinction() * step;
    for (int i = 0; i < steps; ++i) {
      optical_depth +=
          per_density * (part->field != nullptr ? part->field->sample(local.at(t.near + (i + 0.5) * step)) : 1);
      if (least(optical_depth) > 14) return {};
    }
  }
  return exp_negative(optical_depth);
}

}  // namespace sfumato
