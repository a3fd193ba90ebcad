#include "demo/procedural.h"

#include "core/error.h"
#include "core/memory.h"
#include "demo/shapes.h"

namespace sfumato {
namespace {

template <class Maker>
struct Shape {
  const char* name;
  Maker* make;
};

constexpr Shape<NamedGrids(double)> kVolumes[] = {{"cloud", make_cloud}, {"fire", make_fire}};
constexpr Shape<Mesh()> kMeshes[] = {{"ground", make_ground},
                                     {"hall", make_hall},
                                     {"city", make_city},
                                     {"city-windows", make_city_windows},
                                     {"gearbox", make_gearbox}};
constexpr Shape<Texture()> kTextures[] = {{"rose-window", make_rose_window}};

std::vector<std::string> names_of(const auto& shapes) {
  std::vector<std::string> names;
  for (const auto& shape : shapes) names.emplace_back(shape.name);
  return names;
}

auto* maker_of(const auto& shapes, const std::string& name) {
  std::string names;
  for (const auto& shape : shapes) {
    if (name == shape.name) return shape.make;
    names += (names.empty() ? "" : ", ") + std::string(shape.name);
  }
  refuse("there is no procedural shape \"{}\"; choose from {}", name, names);
}

}  // namespace

std::vector<std::string> procedural_volume_shapes() { return names_of(kVolumes); }
std::vector<std::string> procedural_mesh_shapes() { return names_of(kMeshes); }
std::vector<std::string> procedural_texture_shapes() { return names_of(kTextures); }

std::map<std::string, Grid> procedural_volume(const std::string& shape, double voxels) {
  if (std::isnan(voxels) || voxels < kLeastProceduralVoxels || voxels > kMostProceduralVoxels) {
    refuse("{} voxels is out of range; ask for {} to {}", voxels, kLeastProceduralVoxels, kMostProceduralVoxels);
  }
  constexpr double kBytesPerVoxel = 3;
  require_memory(kBytesPerVoxel * voxels, "a volume of so many voxels", "ask for fewer");
  return maker_of(kVolumes, shape)(voxels);
}

Mesh procedural_mesh(const std::string& shape) { return maker_of(kMeshes, shape)(); }

Texture procedural_texture(const std::string& shape) { return maker_of(kTextures, shape)(); }

}  // namespace sfumato
