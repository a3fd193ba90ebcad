#include "render/reference.h"

#include "render/reference_scan_light.h"

namespace sfumato {

namespace {

constexpr double kLeastTransmittance = 2e-5;

// The integral of exp(-extinction * s) for s from 0 to `length`.
Rgb dimmed_length(Rgb extinction, double length) {
  const auto one = [length](double sigma) { return sigma > 0 ? -std::expm1(-sigma * length) / sigma : length; };
  return {one(extinction.x), one(extinction.y), one(extinction.z)};
}

}  // namespace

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
  const std::optional<ReferenceWorld::Hit> hit = world_.first_solid(ray);
  const double far = hit ? hit->t : kInfinity;

  Seen seen;
  std::optional<PathTracer::Random> random = paths_.random_for(view);
  const auto pass = [&](Interval t, Rgb radiance, Rgb through) {
    const Rgb added = seen.transmittance * radiance;
    const double alpha = mean(seen.transmittance - seen.transmittance * through);
    seen = {seen.radiance + added, seen.transmittance * through};
    if (pieces == nullptr || (alpha == 0 && greatest(added) == 0)) return;
    pieces->push_back({static_cast<float>(t.near / speed), static_cast<float>(t.far / speed), added.as<float>(),
                       static_cast<float>(alpha)});
  };

  const std::vector<ReferenceWorld::Stretch> stretches = world_.find_stretches(ray, far);
  const std::vector<RaySheet> sheets = find_sheets(ray, far);
  auto sheet = sheets.begin();
  for (double t = 0; greatest(seen.transmittance) > kLeastTransmittance;) {
    Interval step = world_.next_step(ray, t, stretches);
    if (sheet != sheets.end() && (step.empty() || sheet->t <= step.near)) {
      pass({sheet->t, sheet->t}, sheet->radiance, Rgb::all(1 - sheet->alpha));
      ++sheet;
      continue;
    }
    if (step.empty()) break;
    if (sheet != sheets.end()) step.far = std::min(step.far, sheet->t);
    t = step.far;
    const double middle = (step.near + step.far) / 2;
    const ReferenceWorld::Matter matter = world_.matter_at(ray, middle, stretches);
    ++samples;
    if (matter.extinction == Rgb{} && matter.emission == Rgb{}) continue;
    const Rgb dimmed = dimmed_length(matter.extinction, step.length());
    Rgb source = source_of(matter, ray.at(middle), ray.direction);
    if (random) source += paths_.scattered(matter, ray.at(middle), ray.direction, seen.transmittance * dimmed, *random);
    pass(step, source * dimmed, exp_negative(matter.extinction * step.length()));
  }
  if (hit && !hit->solid->holdout) {
    const Rgb smooth = random && !hit->solid->unlit ? paths_.reflected(hit->lifted, hit->normal, *random) : Rgb{};
    pass({far, far}, shade(*hit) + hit->color * smooth, {});
  }
  if (const std::optional<Rgb> sky = paths_.backdrop(ray.direction)) pass({1e30, 1e30}, *sky, {});
  return seen;
}

std::vector<RaySheet> ReferenceIntegrator::find_sheets(const Ray& ray, double far) const {
  std::vector<RaySheet> sheets;
  for (const ReferenceScan& scan : world_.scans()) scan.add_sheets(ray, far, sheets);
  std::ranges::stable_sort(sheets, {}, &RaySheet::t);
  return sheets;
}

Rgb ReferenceIntegrator::source_of(const ReferenceWorld::Matter& matter, Vec3 point, Vec3 view) const {
  Rgb source = matter.emission;
  for (const auto& [scan, found] : matter.shaded_scans) {
    source += scan_radiance(world_, *scan, found, point, view) * found.extinction;
  }
  if (matter.scatterers.empty()) return source;
  for (const auto& [material, density] : matter.scatterers)
    source += material->scattering * world_.stage().ambient * density;
  for (const Light& light : world_.stage().lights) {
    const ReferenceWorld::Arrival arriving = world_.arrival(light, point);
    for (const auto& [material, density] : matter.scatterers) {
      source +=
          material->scattering * arriving.irradiance * (density * phase_of(*material, dot(arriving.to_light, view)));
    }
  }
  return source;
}

Rgb ReferenceIntegrator::shade(const ReferenceWorld::Hit& hit) const {
  if (hit.solid->unlit) return hit.color;
  Rgb irradiance = world_.stage().ambient * kPi;
  for (const Light& source : world_.stage().lights) {
    const ReferenceWorld::Arrival light = world_.arrival(source, hit.lifted);
    if (dot(light.to_light, hit.face_normal) <= 0) continue;
    irradiance += light.irradiance * std::max(dot(light.to_light, hit.normal), 0.0);
  }
  return hit.color * irradiance / kPi;
}

}  // namespace sfumato
