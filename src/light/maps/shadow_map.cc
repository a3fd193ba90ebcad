#include "light/maps/shadow_map.h"

#include <tbb/parallel_for.h>

#include <limits>

#include "light/light_source.h"

namespace sfumato {
namespace {

constexpr int kBundleSide = 4;

MapProjection::Kind kind_for(const Light& light) {
  if (light.type == LightType::kSun) return MapProjection::Kind::kParallel;
  return has_narrow_cone(light) ? MapProjection::Kind::kOneFace : MapProjection::Kind::kCube;
}

void trace_bundle(const SolidTracer& solids, const Pencil& rays, double start_depth, const MapFace& face, int column,
                  int row, float* depths) {
  RayBundle bundle;
  for (int i = 0; i < kBundleRays; ++i) {
    const Ray ray = rays.ray(column + column_of_ray(i), row + row_of_ray(i));
    for (int axis = 0; axis < 3; ++axis) {
      bundle.origin[axis][i] = static_cast<float>(ray.at(start_depth)[axis]);
      bundle.direction[axis][i] = static_cast<float>(ray.direction[axis]);
    }
    bundle.far[i] = std::numeric_limits<float>::infinity();
  }
  solids.intersect(bundle, nullptr);
  for (int i = 0; i < kBundleRays; ++i) {
    const int x = column + column_of_ray(i);
    const int y = row + row_of_ray(i);
    if (x >= face.size[0] || y >= face.size[1]) continue;
    depths[static_cast<std::size_t>(y) * face.size[0] + x] = bundle.far[i] + static_cast<float>(start_depth);
  }
}

}  // namespace

MapProjection projection_between(const Light& light, const Box& casters, const Box& receivers, int texels_across) {
  MapProjection projection(kind_for(light), light_from_world(light));
  const Box first = light_from_world(light).box(casters);
  const Box second = light_from_world(light).box(receivers);
  const double cone = std::tan(radians(light.angle_degrees / 2));
  const double across = projection.kind() == MapProjection::Kind::kCube ? texels_across / std::sqrt(6) : texels_across;
  for (const MapFace& face : projection.possible_faces()) {
    FaceRect rect = projection.cover(face, first).within(projection.cover(face, second));
    if (projection.kind() == MapProjection::Kind::kOneFace) rect = rect.within({{-cone, -cone}, {cone, cone}});
    if (rect.empty() || rect.longest_side() < 1e-30) continue;
    // Steps of a quarter octave keep the texels still while the bounds change.
    projection.add_face(face, rect, std::exp2(std::floor(4 * std::log2(across / rect.longest_side())) / 4));
  }
  return projection;
}

ShadowMap::ShadowMap(const Light& light, const Box& solid_bounds, const Box& media_bounds, int texels_across,
                     std::shared_ptr<const LayerMap> layers)
    : projection_(projection_between(light, solid_bounds, media_bounds, texels_across)),
      texels_across_(static_cast<float>(texels_across)),
      layers_(std::move(layers)) {
  const Box solids = light_from_world(light).box(solid_bounds);
  if (light.type == LightType::kSun) start_depth_ = solids.low.z - 0.01 * solids.radius();
}

std::size_t ShadowMap::trace(const SolidTracer& solids) {
  if (!depths_.empty()) return 0;
  std::vector<std::unique_ptr<float[]>> traced;
  for (const MapFace& face : projection_.faces()) {
    float* depths = traced.emplace_back(std::make_unique_for_overwrite<float[]>(face.texels())).get();
    const Pencil rays = projection_.rays(face);
    tbb::parallel_for(0, face.size[1], kBundleSide, [&](int row) {
      for (int column = 0; column < face.size[0]; column += kBundleSide) {
        trace_bundle(solids, rays, start_depth_, face, column, row, depths);
      }
    });
  }
  depths_ = std::move(traced);
  return texels();
}

std::size_t ShadowMap::texels() const {
  std::size_t count = 0;
  for (const MapFace& face : projection_.faces()) count += face.texels();
  return count;
}

}  // namespace sfumato
