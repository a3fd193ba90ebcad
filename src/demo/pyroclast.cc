#include "demo/pyroclast.h"

#include <tbb/parallel_for.h>

#include "demo/noise.h"

namespace sfumato {
namespace {

constexpr double kLacunarity = 2.2;
constexpr double kFinestVoxels = 3;  // Shorter wavelengths would alias.
constexpr double kBroadVoxels = 28;
constexpr int kStride = kBrickCells / 2;

}  // namespace

float Pyroclast::Octave::at(Vec3f point) const {
  static const Noise& billows = Noise::billows();
  const auto& [x, y, z] = noise_from_world;
  return height * billows({dot(x, point), dot(y, point), dot(z, point)});
}

Pyroclast::Pyroclast(std::vector<Puff> puffs, const Look& look, double voxel_size)
    : puffs_(std::move(puffs)), voxel_size_(voxel_size), skin_(static_cast<float>(look.skin)) {
  Affine turn;
  for (int octave = 0;; ++octave) {
    const double wavelength = look.wavelength / std::pow(kLacunarity, octave);
    if (wavelength < kFinestVoxels * voxel_size) break;
    turn = Affine::rotation({1, 2, 3}, 67) * turn;  // So that the octaves' tiles do not line up.
    const auto row = [&](int axis) { return (turn.rows[axis] / wavelength).as<float>(); };
    (wavelength > kBroadVoxels * voxel_size ? broad_ : fine_)
        .push_back({{row(0), row(1), row(2)}, static_cast<float>(look.roughness * wavelength)});
  }
  float left = 0;
  for (auto octave = fine_.rbegin(); octave != fine_.rend(); ++octave) octave->height_left = left += octave->height;
}

double Pyroclast::heap_depth(Vec3 point) const {
  double depth = -kInfinity;
  for (const Puff& puff : puffs_) {
    const Vec3 offset = point - puff.centre;
    const double reach = puff.radius - depth;
    if (reach > 0 && dot(offset, offset) < reach * reach) depth = puff.radius - length(offset);
  }
  return depth;
}

std::vector<Int3> Pyroclast::places() const {
  const double block_size = kBrickCells * voxel_size_;
  double margin = block_size * std::numbers::sqrt3 / 2;
  for (const Octave& octave : broad_) margin += octave.height;
  for (const Octave& octave : fine_) margin += octave.height;
  Box box;
  for (const Puff& puff : puffs_) {
    box.include(Box{puff.centre - Vec3::all(puff.radius + margin), puff.centre + Vec3::all(puff.radius + margin)});
  }
  const Int3 low = floor_to_int(box.low / block_size);
  const Int3 high = floor_to_int(box.high / block_size);

  std::vector<std::vector<Int3>> slabs(high.z - low.z + 1);
  tbb::parallel_for(low.z, high.z + 1, [&](int z) {
    for_each_point({low.x, low.y, z}, {high.x, high.y, z}, [&](Int3 place) {
      if (heap_depth((place.as<double>() + Vec3::all(0.5)) * block_size) > -margin) slabs[z - low.z].push_back(place);
    });
  });
  std::vector<Int3> places;
  for (const std::vector<Int3>& slab : slabs) places.insert(places.end(), slab.begin(), slab.end());
  return places;
}

bool Pyroclast::depths(Int3 place, std::span<float, kBlockVoxels> values) const {
  const Int3 first = place * kBrickCells;
  float lattice[3][3][3];
  float deepest = -std::numeric_limits<float>::infinity();
  for_each_point({}, Int3::all(2), [&](Int3 node) {
    const Vec3 point = (first + node * kStride).as<double>() * voxel_size_;
    auto depth = static_cast<float>(heap_depth(point));
    for (const Octave& octave : broad_) depth += octave.at(point.as<float>());
    lattice[node.z][node.y][node.x] = depth;
    deepest = std::max(deepest, depth);
  });
  if (deepest + (fine_.empty() ? 0 : fine_.front().height_left) <= 0) return false;

  const auto mix = [](float a, float b, int voxel) {
    return a + (b - a) * (static_cast<float>(voxel % kStride) / kStride);
  };
  for_each_point({}, {0, kBrickCells - 1, kBrickCells - 1}, [&](Int3 row) {
    float along[3];
    for (int x = 0; x < 3; ++x) {
      const auto edge = [&](int z) {
        return mix(lattice[z][row.y / kStride][x], lattice[z][row.y / kStride + 1][x], row.y);
      };
      along[x] = mix(edge(row.z / kStride), edge(row.z / kStride + 1), row.z);
    }
    for (int x = 0; x < kBrickCells; ++x) {
      float depth = mix(along[x / kStride], along[x / kStride + 1], x);
      for (const Octave& octave : fine_) {
        if (depth < -octave.height_left || depth > skin_ + octave.height_left) break;
        depth += octave.at((first + Int3{x, row.y, row.z}).as<float>() * static_cast<float>(voxel_size_));
      }
      values[voxel_in_block(x, row.y, row.z)] = depth;
    }
  });
  return true;
}

}  // namespace sfumato
