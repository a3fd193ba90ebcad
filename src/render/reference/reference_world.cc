#include "render/reference/reference_world.h"

#include "field/traversal.h"

namespace sfumato {

namespace {

constexpr double kFogStepsAcross = 768;
const Box kUnitBox{{0, 0, 0}, {1, 1, 1}};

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

double phase_of(const Material& material, double cosine) {
  return std::lerp(henyey_greenstein(material.anisotropy, cosine),
                   henyey_greenstein(material.second_lobe.anisotropy, cosine), material.second_lobe.weight);
}

ReferenceWorld::ReferenceWorld(Stage stage, std::shared_ptr<const SolidTracer> tracer)
    : stage_(std::move(stage)),
      tracer_(std::move(tracer)),
      see_through_(make_solid_tracer(stage_.solids, PartChoice::kSeeThrough)) {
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
  scans_.reserve(stage_.scans.size());
  for (const ScanVolume& volume : stage_.scans) {
    const ReferenceScan& scan = scans_.emplace_back(volume);
    const double step = scan.shortest_edge() / stage_.march.samples_per_voxel.value_or(3);
    if (volume.mode == ScanMode::kVolume) parts_.push_back({.view_step = step, .light_step = 2 * step, .scan = &scan});
  }
}

std::optional<ReferenceWorld::Hit> ReferenceWorld::first_solid(const Ray& ray) const {
  if (tracer_ == nullptr) return std::nullopt;
  RayBundle bundle = bundle_of_one(ray, kInfinity);
  HitBundle hit;
  hit.solid[0] = -1;
  tracer_->intersect(bundle, &hit);
  if (hit.solid[0] < 0) return std::nullopt;
  const double t = bundle.far[0];
  const Vec3 face_normal = first_of(hit.face_normal);
  return Hit{t,
             &stage_.solids[hit.solid[0]],
             face_normal,
             first_of(hit.normal),
             first_of(hit.color),
             ray.at(t) + face_normal * (2e-5 * (t + length(ray.at(t))))};
}

std::vector<ReferenceWorld::Stretch> ReferenceWorld::find_stretches(const Ray& ray, double far) const {
  std::vector<Stretch> stretches;
  thread_local std::vector<Interval> intervals;
  for (const Part& part : parts_) {
    const Ray local = part.local_from_world.ray(ray);
    intervals.clear();
    if (part.scan != nullptr) {
      intervals.push_back(part.scan->crossing(ray).within({0, far}));
    } else if (part.field != nullptr) {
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

Interval ReferenceWorld::next_step(const Ray& ray, double t, const std::vector<Stretch>& stretches) const {
  double start = kInfinity;
  for (const Stretch& stretch : stretches) {
    if (t < stretch.t.far) start = std::min(start, std::max(t, stretch.t.near));
  }
  if (start == kInfinity) return {};
  double boundary = kInfinity;
  double longest = kInfinity;
  for (const auto& [part, within] : stretches) {
    if (start >= within.far) continue;
    boundary = std::min(boundary, start < within.near ? within.near : within.far);
    if (start < within.near) continue;
    longest =
        std::min(longest, part->scan != nullptr ? part->scan->step_at(ray, start, part->view_step) : part->view_step);
  }
  // Steps shorten near a light, where 1/d^2 changes fast.
  double step = longest;
  for (const Light& light : stage_.lights) {
    if (light.type != LightType::kSun) step = std::min(step, length(ray.at(start) - light.position) / 8);
  }
  return {start, std::min(boundary, start + std::max(step, longest / 16))};
}

ReferenceWorld::Matter ReferenceWorld::matter_at(const Ray& ray, double t,
                                                 const std::vector<Stretch>& stretches) const {
  const Vec3 point = ray.at(t);
  Matter matter;
  for (const auto& [part, within] : stretches) {
    if (t < within.near || t >= within.far) continue;
    if (part->scan != nullptr) {
      const ReferenceScan::Point found = part->scan->at(point);
      matter.extinction += Rgb::all(found.extinction);
      if (part->scan->volume().shading == ScanShading::kNone) {
        matter.emission += found.color * found.extinction;
      } else if (found.extinction > 0) {
        matter.shaded_scans.emplace_back(part->scan, found);
      }
      continue;
    }
    const double value = part->field != nullptr ? part->field->sample(part->local_from_world.point(point)) : 1;
    matter.extinction += part->material.extinction() * value;
    matter.emission += part->curve != nullptr ? part->curve->at(value) : part->emission;
    if (greatest(part->material.scattering) * value > 0) matter.scatterers.emplace_back(&part->material, value);
  }
  return matter;
}

ReferenceWorld::Arrival ReferenceWorld::unshadowed(const Light& light, Vec3 point) {
  if (light.type == LightType::kSun) return {-light.direction, light.power};
  const double distance = length(light.position - point);
  if (distance == 0) return {};
  const Vec3 to_light = (light.position - point) / distance;
  const Rgb filter = light.type == LightType::kSpot ? spot_filter(light, -to_light) : Rgb::all(1);
  return {to_light, light.power * filter / (distance * distance), distance};
}

ReferenceWorld::Arrival ReferenceWorld::arrival(const Light& light, Vec3 point) const {
  Arrival arriving = unshadowed(light, point);
  if (greatest(arriving.irradiance) > 0) {
    arriving.irradiance = arriving.irradiance * transmittance({point, arriving.to_light}, arriving.distance);
  }
  return arriving;
}

std::vector<SurfaceHit> ReferenceWorld::see_through_along(const Ray& ray, double far) const {
  std::vector<SurfaceHit> hits;
  if (see_through_ != nullptr) see_through_->find_all(ray, far, hits);
  return hits;
}

std::vector<SurfaceHit> ReferenceWorld::surfaces_along(const Ray& ray) const {
  std::vector<SurfaceHit> hits = see_through_along(ray, kInfinity);
  if (tracer_ != nullptr) tracer_->find_all(ray, kInfinity, hits);
  return hits;
}

double ReferenceWorld::through_meshes(const Ray& ray, double far) const {
  if (tracer_ != nullptr) {
    RayBundle bundle = bundle_of_one(ray, far * 0.9999);
    tracer_->occlude(bundle);
    if (bundle.far[0] < 0) return 0;
  }
  double through = 1;
  for (const SurfaceHit& hit : see_through_along(ray, far * 0.9999)) through *= 1 - hit.part->opacity;
  return through;
}

Rgb ReferenceWorld::transmittance(const Ray& ray, double far) const {
  const double through = through_meshes(ray, far);
  if (through == 0) return {};
  Rgb optical_depth;
  for (const auto& [part, t] : find_stretches(ray, far)) {
    if (part->curve != nullptr || (part->scan != nullptr && !casts_shadows(part->scan->volume()))) continue;
    const Ray local = part->local_from_world.ray(ray);
    const int steps = std::max(1, static_cast<int>(std::ceil(t.length() / part->light_step)));
    const double step = t.length() / steps;
    const Rgb per_density = (part->scan != nullptr ? Rgb::all(1) : part->material.extinction()) * step;
    for (int i = 0; i < steps; ++i) {
      const double middle = t.near + (i + 0.5) * step;
      if (part->scan != nullptr) {
        optical_depth += per_density * part->scan->extinction_at(ray.at(middle));
      } else {
        optical_depth += per_density * (part->field != nullptr ? part->field->sample(local.at(middle)) : 1);
      }
      if (least(optical_depth) > 14) return {};
    }
  }
  return exp_negative(optical_depth) * through;
}

}  // namespace sfumato
