#include "light/maps/transmittance_map.h"

namespace sfumato {
namespace {

// A light this many voxels away is moved in to that distance. Its rays are parallel either way, and floats can still
// tell one voxel from the next.
constexpr double kFarthestLightVoxels = 2e5;
constexpr double kMostTexelsAcross = 1 << 19;
constexpr int kSpareFloats = 16;  // Decoding reads whole vectors.

// A space whose axes are those of the voxels, sheared for a sun so that its rays run along Z.
Affine light_from_voxels(const Light& light, const Lattice& voxels, const Box& bounds) {
  if (light.type != LightType::kSun) {
    const Vec3 offset = voxels.lattice_from_world().point(light.position) - bounds.centre();
    const double farthest = std::max(kFarthestLightVoxels, 2 * bounds.radius());
    return Affine::translation(-(bounds.centre() + offset * std::min(1.0, farthest / length(offset))));
  }
  const Vec3 direction = voxels.lattice_from_world().vector(light.direction);
  const int axis = main_axis(direction);
  std::array<Vec3, 2> across;
  across[0][(axis + 1) % 3] = 1;
  across[1][(axis + 2) % 3] = 1;
  return Affine::from_columns(across[0], across[1], direction / std::abs(direction[axis])).inverse();
}

Box bounds_in_lattice(const Lattice& voxels) {
  return (voxels.lattice_from_world() * voxels.index_from_world().inverse()).box(voxels.field().summary().bounds);
}

MapProjection project(const Light& light, const Lattice& voxels, const MapSettings& settings) {
  const bool parallel = light.type == LightType::kSun;
  const Box in_lattice = bounds_in_lattice(voxels);
  const Affine light_from_lattice = light_from_voxels(light, voxels, in_lattice);
  const Box bounds = light_from_lattice.box(in_lattice);
  MapProjection projection(parallel ? MapProjection::Kind::kParallel : MapProjection::Kind::kCube,
                           light_from_lattice * voxels.lattice_from_world());
  for (const MapFace& face : projection.possible_faces()) {
    const FaceRect rect = projection.cover(face, bounds);
    if (rect.empty()) continue;
    // Rays from a point have the wanted spacing half way through the medium. Steps of a quarter octave keep them
    // still while it grows.
    const double ends[2] = {face.sign * bounds.low[face.axis], face.sign * bounds.high[face.axis]};
    const double middle = std::max((std::max(ends[0], 0.0) + std::max(ends[1], 0.0)) / 2, 8.0);
    const double voxels_per_unit = parallel ? 1 : std::exp2(std::ceil(4 * std::log2(middle)) / 4);
    const double side = std::max(rect.longest_side(), 1 / voxels_per_unit);
    const double wanted =
        settings.texels_across > 0 ? settings.texels_across / side : settings.texels_per_voxel * voxels_per_unit;
    projection.add_face(face, rect, std::min(wanted, kMostTexelsAcross / side));
  }
  return projection;
}

}  // namespace

double reference_extinction(const Material& material) {
  return std::exp2(std::round(std::log2(greatest(material.extinction()))));
}

TransmittanceMap::TransmittanceMap(const Light& light, const Medium& medium, const MapSettings& settings,
                                   Ledger& ledger)
    : voxels_(medium.density, medium.world_from_index, 1),
      settings_(settings),
      extinction_(reference_extinction(medium.material)),
      projection_(project(light, voxels_, settings)),
      ledger_(ledger) {
  std::uint64_t count = 0;
  for (const MapFace& face : projection_.faces()) {
    first_tiles_.push_back(count);
    count += tiles_along(face.size[0]) * tiles_along(face.size[1]);
  }
  tiles_ =
      std::make_unique<LazyTable<float>>(count, kTileRays * settings.texel_floats() + kSpareFloats, ledger.map_bytes);
}

}  // namespace sfumato
