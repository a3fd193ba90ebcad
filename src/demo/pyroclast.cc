#include "demo/pyroclast.h"

#include <utility>

#include "field/blocks.h"

namespace sfumato {
namespace {

constexpr double kLacunarity = 2.2;
constexpr double kFinestVoxels = 3;  // Shorter wavelengths would alias.
constexpr double kBroadVoxels = 28;
constexpr int kStride = kBrickCells / 2;

double depth_in(const Puff& puff, Vec3 point) { return puff.radius - length(point - puff.centre); }

double depth_in(const std::vector<Puff>& puffs, Vec3 point) {
  double depth = -kInfinity;
  for (const Puff& puff : puffs) depth = std::max(depth, depth_in(puff, point));
  return depth;
}

// The puffs that may be the deepest somewhere in a box.
std::vector<Puff> puffs_that_matter(const std::vector<Puff>& puffs, const Box& box) {
  const double least_depth = depth_in(puffs, box.centre()) - 2 * box.radius();
  std::vector<Puff> near;
  for (const Puff& puff : puffs) {
    if (depth_in(puff, box.centre()) >= least_depth) near.push_back(puff);
  }
  return near;
}

float mix(float a, float b, int voxel) { return a + (b - a) * (static_cast<float>(voxel % kStride) / kStride); }

}  // namespace

void Pyroclast::Octave::add_to(Voxels& voxels) const {
  const auto& [x, y, z] = noise_from_world;
  const Row noise = Noise::billows().row({dot(x, voxels.first), dot(y, voxels.first), dot(z, voxels.first)},
                                         {dot(x, voxels.step), dot(y, voxels.step), dot(z, voxels.step)});
  for (int i = 0; i < kBrickCells; ++i) voxels.depths[i] += height * noise[i];
}

Pyroclast::Pyroclast(std::vector<Puff> puffs, const Look& look, double voxel_size)
    : puffs_(std::move(puffs)), look_(look), voxel_size_(voxel_size) {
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
  for (const Octave& octave : fine_) left += octave.height;
  for (Octave& octave : fine_) octave.height_left = std::exchange(left, left - octave.height);
}

std::vector<Int3> Pyroclast::places() const {
  const double block_size = kBrickCells * voxel_size_;
  double margin = block_size * std::numbers::sqrt3 / 2;
  for (const auto* octaves : {&broad_, &fine_}) {
    for (const Octave& octave : *octaves) margin += octave.height * Noise::billows().greatest();
  }
  std::vector<Int3> places;
  for (const Puff& puff : puffs_) {
    const Vec3 reach = Vec3::all(puff.radius + margin);
    for_each_point(floor_to_int(max(puff.centre - reach, {-kInfinity, look_.floor, -kInfinity}) / block_size),
                   floor_to_int((puff.centre + reach) / block_size), [&](Int3 place) {
                     const Vec3 centre = (place.as<double>() + Vec3::all(0.5)) * block_size;
                     if (depth_in(puff, centre) > -margin) places.push_back(place);
                   });
  }
  std::ranges::sort(places);
  places.erase(std::unique(places.begin(), places.end()), places.end());
  return places;
}

Pyroclast::Lattice Pyroclast::broad_depths(Int3 place) const {
  const Vec3 low = place.as<double>() * (kBrickCells * voxel_size_);
  const double spacing = kStride * voxel_size_;
  const std::vector<Puff> puffs = puffs_that_matter(puffs_, {low, low + Vec3::all(2 * spacing)});
  Lattice lattice;
  for_each_point({}, {0, 2, 2}, [&](Int3 node) {
    const Vec3 first = low + node.as<double>() * spacing;
    Voxels voxels{first.as<float>(), Vec3f{static_cast<float>(spacing)}};
    for (const Octave& octave : broad_) octave.add_to(voxels);
    for (int x = 0; x < 3; ++x) {
      lattice[node.z][node.y][x] = voxels.depths[x] + static_cast<float>(depth_in(puffs, first + Vec3{x * spacing}));
    }
  });
  return lattice;
}

bool Pyroclast::add_fine_octaves(Voxels& voxels) const {
  for (const Octave& octave : fine_) {
    const auto [least, greatest] = std::ranges::minmax(voxels.depths);
    if (greatest + octave.height_left * Noise::billows().greatest() <= 0) return false;
    if (least - octave.height_left > look_.skin) return true;
    octave.add_to(voxels);
  }
  return std::ranges::max(voxels.depths) > 0;
}

Grid Pyroclast::grid(const std::function<Row(const Voxels&)>& shade) const {
  const std::vector<Int3> blocks = places();
  const auto size = static_cast<float>(voxel_size_);
  const auto fill = [&](std::size_t index, std::span<float, kBlockVoxels> values) {
    const Lattice lattice = broad_depths(blocks[index]);
    for_each_point({}, {0, kBrickCells - 1, kBrickCells - 1}, [&](Int3 row) {
      Voxels voxels{(blocks[index] * kBrickCells + row).as<float>() * size, Vec3f{size}};
      if (voxels.first.y < look_.floor) return;
      std::array<float, 3> along;
      for (int x = 0; x < 3; ++x) {
        const auto edge = [&](int z) {
          return mix(lattice[z][row.y / kStride][x], lattice[z][row.y / kStride + 1][x], row.y);
        };
        along[x] = mix(edge(row.z / kStride), edge(row.z / kStride + 1), row.z);
      }
      for (int x = 0; x < kStride; ++x) {
        voxels.depths[x] = mix(along[0], along[1], x);
        voxels.depths[kStride + x] = mix(along[1], along[2], x);
      }
      if (add_fine_octaves(voxels)) std::ranges::copy(shade(voxels), &values[voxel_in_block(0, row.y, row.z)]);
    });
  };
  return {std::make_shared<Field>(field_from_blocks(blocks, fill)), Affine::scaling(Vec3::all(voxel_size_))};
}

}  // namespace sfumato
