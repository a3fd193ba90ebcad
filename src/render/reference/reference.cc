#include "render/reference/reference.h"

#include "render/reference/reference_scan_light.h"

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
  ReferenceSurfaces surfaces(world_, paths_, setting_, request.rays);
  for (int i = 0; i < kTileRays; ++i) {
    if (column_of_ray(i) >= request.columns || row_of_ray(i) >= request.rows) continue;
    const Seen seen = trace(request.rays.ray(column_of_ray(i), row_of_ray(i)),
                            surfaces.along(column_of_ray(i), row_of_ray(i), request.record_pieces),
                            request.record_pieces ? &result.pieces[i] : nullptr, result.view_samples);
    for (int c = 0; c < 3; ++c) result.rgba[i * 4 + c] = static_cast<float>(std::min(seen.radiance[c], 1e30));
    result.rgba[i * 4 + 3] = static_cast<float>(1 - mean(seen.transmittance));
  }
}

ReferenceIntegrator::Seen ReferenceIntegrator::trace(const Ray& view, std::vector<ShadedSurface> sheets,
                                                     std::vector<RayPiece>* pieces, std::uint64_t& samples) const {
  const double speed = length(view.direction);
  const Ray ray{view.origin, view.direction / speed};
  const double far = add_scan_sheets(view, sheets) * speed;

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

  const std::size_t first_piece = pieces != nullptr ? pieces->size() : 0;
  const auto pass_sheet = [&](const ShadedSurface& sheet) {
    const PlacedPart* part = sheet.part;
    if (part != nullptr && part->holdout && part->opaque()) return;
    const auto depth = static_cast<float>(sheet.depth);
    RayPiece piece{depth,
                   depth,
                   (seen.transmittance * sheet.radiance).as<float>(),
                   static_cast<float>(mean(seen.transmittance) * sheet.alpha),
                   part != nullptr ? static_cast<float>(part->id) : 0,
                   static_cast<float>(sheet.curvature),
                   0,
                   sheet.radiance.as<float>(),
                   static_cast<float>(sheet.alpha)};
    seen = {seen.radiance + seen.transmittance * sheet.radiance, seen.transmittance * (1 - sheet.alpha)};
    if (pieces == nullptr) return;
    if (part != nullptr && !part->opaque()) piece.layer = next_layer(std::span(*pieces).subspan(first_piece), piece.id);
    pieces->push_back(piece);
  };

  const std::vector<ReferenceWorld::Stretch> stretches = world_.find_stretches(ray, far);
  auto sheet = sheets.begin();
  for (double t = 0; greatest(seen.transmittance) > kLeastTransmittance;) {
    Interval step = world_.next_step(ray, t, stretches);
    if (step.empty()) break;
    for (; sheet != sheets.end() && sheet->depth * speed <= step.near; ++sheet) pass_sheet(*sheet);
    if (sheet != sheets.end()) step.far = std::min(step.far, sheet->depth * speed);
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
  std::for_each(sheet, sheets.end(), pass_sheet);
  if (const std::optional<Rgb> sky = paths_.backdrop(ray.direction)) pass({1e30, 1e30}, *sky, {});
  return seen;
}

double ReferenceIntegrator::add_scan_sheets(const Ray& view, std::vector<ShadedSurface>& sheets) const {
  const auto solid = std::ranges::find_if(sheets, [](const ShadedSurface& sheet) { return sheet.part->opaque(); });
  const double far = solid != sheets.end() ? solid->depth : kInfinity;
  const double speed = length(view.direction);
  std::vector<RaySheet> of_scans;
  for (const ReferenceScan& scan : world_.scans())
    scan.add_sheets({view.origin, view.direction / speed}, far * speed, of_scans);
  for (const RaySheet& sheet : of_scans) {
    const double depth = std::min(sheet.t / speed, std::nextafter(far, 0));
    sheets.insert(std::ranges::upper_bound(sheets, depth, {}, &ShadedSurface::depth),
                  {depth, sheet.radiance, sheet.alpha});
  }
  return far;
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

}  // namespace sfumato
