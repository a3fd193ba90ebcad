#include "render/reference/reference_surfaces.h"

#include "surface/k_buffer.h"
#include "surface/style.h"

namespace sfumato {

namespace {

constexpr int kOcclusionRays = 256;

Rgb burley(const Paint& paint, Vec3 normal, Vec3 to_light, Vec3 to_eye) {
  const auto schlick = [](double cosine) { return std::pow(std::clamp(1 - cosine, 0.0, 1.0), 5); };
  const Vec3 half = normalize(to_light + to_eye);
  const double light = dot(normal, to_light);
  const double view = std::max(dot(normal, to_eye), 1e-3);
  const double turn = dot(to_light, half);
  const double f90 = 0.5 + 2 * paint.roughness * turn * turn;
  const double diffuse = std::lerp(1.0, f90, schlick(light)) * std::lerp(1.0, f90, schlick(view)) / kPi;

  const double alpha2 = std::pow(std::max(paint.roughness * paint.roughness, 0.01F), 2);
  const double facets = alpha2 / (kPi * std::pow(std::pow(std::max(dot(normal, half), 0.0), 2) * (alpha2 - 1) + 1, 2));
  const auto unmasked = [&](double c) { return 2 * c / (c + std::sqrt(alpha2 + (1 - alpha2) * c * c)); };
  const Rgb color = paint.color.as<double>();
  const Rgb head_on = Rgb::all(0.04) * (1 - paint.metallic) + color * paint.metallic;
  const Rgb fresnel = head_on + (Rgb::all(1) - head_on) * schlick(turn);
  return color * (diffuse * (1 - paint.metallic)) +
         fresnel * (facets * unmasked(light) * unmasked(view) / (4 * light * view));
}

double openness(const ReferenceWorld& world, Vec3 point, const SurfaceHit& hit) {
  const Basis basis = Basis::looking(hit.normal, {0, 1, 0});
  double open = 0;
  int rays = 0;
  for (int i = 0; i < kOcclusionRays; ++i) {
    const double sine = std::sqrt((i + 0.5) / kOcclusionRays);
    const double angle = 2 * kPi * i / std::numbers::phi;
    const Vec3 toward = (basis.right * std::cos(angle) + basis.up * std::sin(angle)) * sine +
                        basis.forward * std::sqrt(1 - sine * sine);
    if (dot(toward, hit.face_normal) <= 0) continue;
    open += world.through_meshes({point, toward}, kInfinity);
    ++rays;
  }
  return rays > 0 ? open / rays : 1;
}

}  // namespace

const std::vector<ReferenceSurfaces::Fragment>& ReferenceSurfaces::fragments_at(int column, int row) {
  const auto [entry, is_new] = traced_.try_emplace({column, row});
  std::vector<Fragment>& fragments = entry->second;
  if (!is_new) return fragments;
  const Ray ray = rays_.ray(column, row);
  std::vector<SurfaceHit> hits = world_.surfaces_along(ray);
  // Where they coincide, they are in the order of their parts, with the see-through ones on top.
  std::ranges::stable_sort(hits, {}, [](const SurfaceHit& hit) { return std::pair(hit.part->opaque(), hit.part->id); });
  for (const SurfaceHit& hit : hits) {
    auto place = fragments.end();
    while (place != fragments.begin() && hit.t < std::prev(place)->t * kNearerRatio) --place;
    const double width = length(rays_.per_column.at(hit.t));
    fragments.insert(place, {hit, column, row, ray.at(hit.t), width});
  }
  return fragments;
}

const ReferenceSurfaces::Fragment* ReferenceSurfaces::neighbour(const Fragment& fragment, int right, int down) {
  const auto best_match = [&](const Fragment& one, int column, int row) {
    std::pair<double, const Fragment*> best{kWorstMismatch, nullptr};
    for (const Fragment& other : fragments_at(column, row)) {
      const double step = dot(other.point - one.point, one.normal + other.normal) / (2 * fragment.pixel_width);
      const double mismatch = 1 - dot(one.normal, other.normal) + kStepWeight * step * step;
      if (other.part == one.part && mismatch < best.first) best = {mismatch, &other};
    }
    return best;
  };
  const auto [mismatch, found] = best_match(fragment, fragment.column + right, fragment.row + down);
  const bool mutual =
      found != nullptr && mismatch <= best_match(*found, fragment.column, fragment.row).first + kReverseLeeway;
  return mutual ? found : &fragment;
}

ReferenceSurfaces::Shape ReferenceSurfaces::shape_at(const Fragment& fragment) {
  Shape shape{.neighbours = {neighbour(fragment, 1, 0), neighbour(fragment, -1, 0), neighbour(fragment, 0, 1),
                             neighbour(fragment, 0, -1)}};
  std::array<Vec3, 2> moves;
  std::array<Vec3, 2> turns;
  std::array<double, 2> lengths{1, 1};
  for (int axis = 0; axis < 2; ++axis) {
    const Fragment& after = *shape.neighbours[2 * axis];
    const Fragment& before = *shape.neighbours[2 * axis + 1];
    const int pixels = after.column - before.column + after.row - before.row;
    if (pixels == 0) continue;
    moves[axis] = (after.point - before.point) / (pixels * fragment.pixel_width);
    turns[axis] = (after.normal - before.normal) / pixels;
    lengths[axis] = dot(moves[axis], moves[axis]);
  }
  const double skew = dot(moves[0], moves[1]);
  const double trace = dot(turns[0], moves[0]) * lengths[1] + dot(turns[1], moves[1]) * lengths[0] -
                       (dot(turns[0], moves[1]) + dot(turns[1], moves[0])) * skew;
  shape.curvature = trace / (2 * std::max(lengths[0] * lengths[1] - skew * skew, 0.25) * fragment.pixel_width);
  if (std::ranges::count(shape.neighbours, &fragment) == 0) {
    const Vec3 eye = to_eye(fragment);
    shape.pixels_to_contour =
        std::abs(dot(fragment.normal, eye)) / (2 * std::hypot(dot(turns[0], eye), dot(turns[1], eye), 1e-6));
  }
  return shape;
}

Vec3 ReferenceSurfaces::to_eye(const Fragment& fragment) const {
  return -normalize(rays_.ray(fragment.column, fragment.row).direction);
}

Rgb ReferenceSurfaces::reflected(const Fragment& fragment) const {
  const Rgb color = fragment.paint.color.as<double>();
  if (fragment.part->unlit) return color;
  const double distance = fragment.t * length(rays_.ray(fragment.column, fragment.row).direction);
  const Vec3 lifted = fragment.point + fragment.face_normal * (2e-5 * (distance + length(fragment.point)));
  Rgb radiance = color * world_.stage().ambient;
  if (fragment.part->ambient_occlusion && radiance != Rgb{}) radiance = radiance * openness(world_, lifted, fragment);
  if (std::optional<PathTracer::Random> random = paths_.random_for({lifted, fragment.normal})) {
    radiance += color * paths_.reflected(lifted, fragment.normal, *random);
  }
  for (const Light& source : world_.stage().lights) {
    const Vec3 to_light = ReferenceWorld::unshadowed(source, lifted).to_light;
    const double cosine = dot(to_light, fragment.normal);
    if (cosine <= 0 || dot(to_light, fragment.face_normal) <= 0) continue;
    const Rgb brdf =
        fragment.part->shape->gloss ? burley(fragment.paint, fragment.normal, to_light, to_eye(fragment)) : color / kPi;
    radiance += brdf * world_.arrival(source, lifted).irradiance * cosine;
  }
  return radiance;
}

void ReferenceSurfaces::restyle(const Fragment& fragment, const Shape& shape, Rgb& radiance, double& alpha) {
  const Style& style = *fragment.part->style;
  const Rgb color = fragment.paint.color.as<double>();
  const double width = style.line_width * setting_.picture_height;
  const auto line = [&](double away, double share) {
    return std::clamp(width * share + 0.5 - away, 0.0, std::min(width, 1.0));
  };
  const double bend_per_curvature = -2 * style.radius * setting_.picture_height * fragment.pixel_width;
  const double bend = shape.curvature * bend_per_curvature;
  double cover = line(shape.pixels_to_contour, 1);
  const double kappa = std::lerp(std::tanh(bend), -1.0, cover);
  switch (style.kind) {
    case StyleKind::kCurvature: {
      const double place = std::clamp((fragment.t - setting_.depths.near) / setting_.depths.length(), 0.0, 1.0);
      const double value = style.opacity->at(place, std::abs(kappa));
      const double all = value * alpha + (1 - value) * (1 - alpha);
      radiance = radiance * style.tint->at(kappa).as<double>();
      if (all > 0) alpha *= value / all;
      return;
    }
    case StyleKind::kGooch: {
      const double warmth = (1 + dot(fragment.normal, setting_.to_key_light)) / 2;
      radiance = (style.cool + color * Style::kGoochCoolShare) * (1 - warmth) +
                 (style.warm + color * Style::kGoochWarmShare) * warmth;
      return;
    }
    case StyleKind::kRadianceScaling: {
      const double delta = mean(radiance) / std::max(mean(radiance + color), 1e-18);
      const double a = Style::kUnscaledIntensity;
      const double e = std::exp(-kappa);
      radiance = radiance * ((a * e + delta * (1 - a * (1 + e))) / (a + delta * (e - a * (1 + e))));
      return;
    }
    case StyleKind::kDemarcatingCurves:
      for (const Fragment* next : shape.neighbours) {
        const double other = shape_at(*next).curvature * bend_per_curvature;
        if (bend * other >= 0) continue;
        const double jump = std::abs(other - bend);
        const double strength = std::clamp(jump * setting_.picture_height / Style::kFaintestInflection - 1, 0.0, 1.0);
        cover = std::max(cover, strength * line(std::abs(bend) / jump, 0.5));
      }
      break;
    case StyleKind::kContours:
      break;
  }
  const double sharpness = std::abs(shape.curvature) * fragment.pixel_width;
  cover = std::max(cover, std::clamp(sharpness / Style::kFaintestCrease - 1, 0.0, 1.0) * line(0.5, 0.5));
  alpha = std::lerp(alpha, 1.0, cover);
  if (cover > 0) radiance += (style.line_color - radiance) * (cover / alpha);
}

std::vector<ShadedSurface> ReferenceSurfaces::along(int column, int row, bool deep) {
  std::vector<ShadedSurface> surfaces;
  bool ended = false;
  for (const Fragment& fragment : fragments_at(column, row)) {
    const PlacedPart& part = *fragment.part;
    if (ended && part.opaque()) continue;
    const Shape shape = part.style || (deep && !part.plain()) ? shape_at(fragment) : Shape{};
    Rgb radiance = reflected(fragment);
    double alpha = fragment.paint.opacity;
    if (part.style) restyle(fragment, shape, radiance, alpha);
    if (part.opaque()) alpha = 1;
    const double depth = surfaces.empty() ? fragment.t : std::max(fragment.t, surfaces.back().depth);
    surfaces.push_back({depth, radiance * (part.holdout ? 0 : alpha), alpha, &part, shape.curvature});
    if (part.opaque() && (!deep || part.holdout)) break;
    ended |= part.opaque();
  }
  return surfaces;
}

}  // namespace sfumato
