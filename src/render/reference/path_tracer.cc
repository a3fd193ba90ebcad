#include "render/reference/path_tracer.h"

#include <bit>

#include "stage/scan_shading.h"

namespace sfumato {

namespace {

constexpr int kLongPath =
    1000;  // Past this many turns, paths are thinned out at random, and those left count for more.
constexpr std::size_t kMostLightsInTurn = 4;

double uniform(PathTracer::Random& random) { return static_cast<double>(random() >> 11) * 0x1p-53; }

double draw_henyey_greenstein(double g, double u) {
  if (std::abs(g) < 1e-4) return 1 - 2 * u;
  return (1 + g * g - std::pow((1 - g * g) / (1 - g + 2 * g * u), 2)) / (2 * g);
}

}  // namespace

double PathTracer::Vertex::density(Vec3 toward) const {
  if (normal) return std::max(dot(toward, *normal), 0.0) / kPi;
  return material != nullptr ? phase_of(*material, dot(toward, heading)) : 1 / (4 * kPi);
}

Vec3 PathTracer::Vertex::draw(Random& random) const {
  double g = 0;
  if (material != nullptr)
    g = uniform(random) < material->second_lobe.weight ? material->second_lobe.anisotropy : material->anisotropy;
  const double cosine = normal ? std::sqrt(uniform(random)) : draw_henyey_greenstein(g, uniform(random));
  const double sine = std::sqrt(std::max(1 - cosine * cosine, 0.0));
  const double turn = 2 * kPi * uniform(random);
  const Basis basis = Basis::looking(normal.value_or(heading), {0, 1, 0});
  return basis.forward * cosine + (basis.right * std::cos(turn) + basis.up * std::sin(turn)) * sine;
}

PathTracer::PathTracer(const ReferenceWorld& world) : world_(world) {
  const Stage& stage = world.stage();
  for (const Environment& environment : stage.environments) skies_.emplace_back(environment);
  const auto is_grey = [](const auto& part) {
    return is_uniform(part.material.scattering) && is_uniform(part.material.absorption);
  };
  grey_ = stage.scans.empty() && std::ranges::all_of(stage.media, is_grey) && std::ranges::all_of(stage.fogs, is_grey);
}

std::optional<PathTracer::Random> PathTracer::random_for(const Ray& view) const {
  if (!needs_paths(world_.stage())) return std::nullopt;
  std::uint64_t seed = 0;
  for (const double value :
       {view.origin.x, view.origin.y, view.origin.z, view.direction.x, view.direction.y, view.direction.z}) {
    seed = std::rotl((seed ^ std::bit_cast<std::uint64_t>(value)) * 0x9E3779B97F4A7C15, 29);
  }
  return Random(seed);
}

Rgb PathTracer::scattered(const ReferenceWorld::Matter& matter, Vec3 point, Vec3 view, Rgb seen_length,
                          Random& random) const {
  Rgb source;
  const auto add = [&](const Vertex& vertex, Rgb scattering) {
    source += scattering * mean_of_paths(vertex, kPathsPerRay * greatest(scattering * seen_length), random);
  };
  for (const auto& [material, density] : matter.scatterers)
    add({point, view, material}, material->scattering * density);
  for (const auto& [scan, found] : matter.shaded_scans) {
    Vertex vertex{point, view};
    if (uniform(random) < found.surface) {
      vertex.normal = dot(found.normal, view) < 0 ? found.normal : -found.normal;
      vertex.point += *vertex.normal * (kShadowLiftAlongNormal * scan->terms().voxel_size);
    }
    add(vertex, found.color * (found.extinction * scan->volume().finish.diffuse));
  }
  return source;
}

Rgb PathTracer::reflected(Vec3 point, Vec3 normal, Random& random) const {
  return mean_of_paths({.point = point, .normal = normal}, kPathsPerRay, random);
}

std::optional<Rgb> PathTracer::backdrop(Vec3 toward) const {
  if (!world_.stage().image.shows_environment || skies_.empty()) return std::nullopt;
  Rgb radiance;
  for (const SkySampler& sky : skies_) radiance += sky.backdrop(toward);
  return radiance;
}

Rgb PathTracer::mean_of_paths(const Vertex& first, double expected_paths, Random& random) const {
  Rgb sum;
  for (int paths = static_cast<int>(expected_paths + uniform(random)); paths > 0; --paths) {
    if (grey_) {
      sum += follow(first, 0, random) / expected_paths;
    } else {
      for (int c = 0; c < 3; ++c) sum[c] += follow(first, c, random)[c] / expected_paths;
    }
  }
  return sum;
}

Rgb PathTracer::follow(Vertex vertex, int channel, Random& random) const {
  const bool multiple = world_.stage().multiple_scattering;
  Rgb radiance;
  double weight = 1;
  for (int turns = 1;; ++turns) {
    radiance += from_environments(vertex, channel, random) * weight;
    const Ray ray{vertex.point, vertex.draw(random)};
    Rgb emitted;
    const Collision collision = collide(ray, kInfinity, channel, random, multiple ? &emitted : nullptr);
    radiance += emitted * weight;
    for (std::size_t i = 0; i < skies_.size() && collision.t == kInfinity; ++i) {
      // The balance heuristic shares the sky between this direction and the one drawn from its map.
      const SkySampler::Texel sky = skies_[i].at(ray.direction);
      const double density = vertex.density(ray.direction);
      if (density > 0) radiance += sky.radiance * (weight * density / (density + sky.density));
    }
    if (!multiple || collision.part == nullptr) return radiance;

    const ReferenceWorld::Part& part = *collision.part;
    vertex = {ray.at(collision.t), ray.direction, part.scan != nullptr ? nullptr : &part.material};
    const double albedo = part.scan != nullptr
                              ? part.scan->at(vertex.point).color[channel]
                              : part.material.scattering[channel] / part.material.extinction()[channel];
    if (uniform(random) >= albedo) return radiance;
    if (turns >= kLongPath && std::has_single_bit(static_cast<unsigned>(turns))) {
      if (uniform(random) < 0.5) return radiance;
      weight *= 2;
    }
    radiance += from_lights(vertex, channel, random) * weight;
  }
}

// Each stretch draws its own optical depth to stop at, and the nearest stop counts.
PathTracer::Collision PathTracer::collide(const Ray& ray, double far, int channel, Random& random, Rgb* emitted) const {
  Collision nearest;
  if (const std::optional<ReferenceWorld::Hit> hit = world_.first_solid(ray); hit && hit->t < far)
    far = nearest.t = hit->t;
  for (const SurfaceHit& layer : world_.see_through_along(ray, far)) {
    if (layer.t < far && uniform(random) < layer.part->opacity) far = nearest.t = layer.t;
  }
  const std::vector<ReferenceWorld::Stretch> stretches = world_.find_stretches(ray, far);
  for (const auto& [part, within] : stretches) {
    if (part->curve != nullptr || (part->scan != nullptr && !casts_shadows(part->scan->volume()))) continue;
    const Ray local = part->local_from_world.ray(ray);
    const double longest = part->field != nullptr || part->scan != nullptr ? part->view_step : kInfinity;
    double depth_left = -std::log(1 - uniform(random));
    for (double t = within.near; t < std::min(within.far, nearest.t); t += longest) {
      const double step = std::min(longest, within.far - t);
      const double extinction = part->scan != nullptr
                                    ? part->scan->extinction_at(ray.at(t + step / 2))
                                    : part->material.extinction()[channel] *
                                          (part->field != nullptr ? part->field->sample(local.at(t + step / 2)) : 1);
      if (extinction * step > depth_left) {
        if (t + depth_left / extinction < nearest.t) nearest = {t + depth_left / extinction, part};
        break;
      }
      depth_left -= extinction * step;
    }
  }
  for (const auto& [part, within] : stretches) {
    const Interval lit = within.within({0, nearest.t});
    if (emitted == nullptr || lit.empty()) continue;
    *emitted += part->emission * lit.length();
    if (part->curve == nullptr) continue;
    const Ray local = part->local_from_world.ray(ray);
    const double step = 4 * part->view_step;
    for (double t = lit.near + step * uniform(random); t < lit.far; t += step)
      *emitted += part->curve->at(part->field->sample(local.at(t))) * step;
  }
  return nearest;
}

Rgb PathTracer::from_lights(const Vertex& vertex, int channel, Random& random) const {
  std::span<const Light> lights = world_.stage().lights;
  const double weight = lights.size() > kMostLightsInTurn ? static_cast<double>(lights.size()) : 1;
  if (weight > 1) lights = lights.subspan(random() % lights.size(), 1);
  Rgb sum;
  for (const Light& light : lights) {
    const ReferenceWorld::Arrival arriving = ReferenceWorld::unshadowed(light, vertex.point);
    if (greatest(arriving.irradiance) > 0 &&
        collide({vertex.point, arriving.to_light}, arriving.distance, channel, random).t == kInfinity) {
      sum += arriving.irradiance * (weight * vertex.density(arriving.to_light));
    }
  }
  return sum;
}

Rgb PathTracer::from_environments(const Vertex& vertex, int channel, Random& random) const {
  Rgb sum;
  for (const SkySampler& sampler : skies_) {
    const Vec3 toward = sampler.draw({uniform(random), uniform(random), uniform(random)});
    const double density = vertex.density(toward);
    if (density == 0 || collide({vertex.point, toward}, kInfinity, channel, random).t < kInfinity) continue;
    const SkySampler::Texel sky = sampler.at(toward);
    sum += sky.radiance * (density / (density + sky.density));
  }
  return sum;
}

}  // namespace sfumato
