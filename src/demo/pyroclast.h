#pragma once

#include <vector>

#include "field/blocks.h"

namespace sfumato {

struct Puff {
  Vec3 centre;
  double radius = 0;
};

// A heap of spheres whose surface is pushed in and out by octaves of billows, on a lattice of voxels.
class Pyroclast {
 public:
  struct Look {
    double wavelength = 1;  // Of the largest billows.
    double roughness = 0;   // An octave's height over its wavelength.
    double skin = 0;        // Depths are exact this far in, and rough beyond.
  };

  Pyroclast(std::vector<Puff> puffs, const Look& look, double voxel_size);

  // The blocks that it may reach.
  [[nodiscard]] std::vector<Int3> places() const;

  // How far below the surface each voxel of a block is; negative outside. Returns false, having set nothing, if all are
  // outside.
  bool depths(Int3 place, std::span<float, kBlockVoxels> values) const;

 private:
  struct Octave {
    std::array<Vec3f, 3> noise_from_world;
    float height = 0;
    float height_left = 0;  // With all finer octaves.

    [[nodiscard]] float at(Vec3f point) const;
  };

  [[nodiscard]] double heap_depth(Vec3 point) const;

  std::vector<Puff> puffs_;
  double voxel_size_;
  float skin_;
  std::vector<Octave> broad_;  // Smooth enough to evaluate at every fourth voxel.
  std::vector<Octave> fine_;
};

}  // namespace sfumato
