#pragma once

#include <functional>
#include <vector>

#include "demo/noise.h"
#include "field/field.h"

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
    double floor = 0;       // There is nothing below this height.
  };

  // Eight voxels along x.
  struct Voxels {
    Vec3f first;
    Vec3f step;
    Row depths;  // Below the surface; negative outside.
  };

  Pyroclast(std::vector<Puff> puffs, const Look& look, double voxel_size);

  // `shade` gives the values of each row that is not wholly outside.
  [[nodiscard]] Grid grid(const std::function<Row(const Voxels&)>& shade) const;

 private:
  struct Octave {
    std::array<Vec3f, 3> noise_from_world;
    float height = 0;
    float height_left = 0;  // With all finer octaves.

    void add_to(Voxels& voxels) const;
  };

  using Lattice = std::array<std::array<std::array<float, 3>, 3>, 3>;  // Every fourth voxel of a block, as [z][y][x].

  [[nodiscard]] std::vector<Int3> places() const;
  [[nodiscard]] Lattice broad_depths(Int3 place) const;
  // Returns whether any voxel is inside.
  bool add_fine_octaves(Voxels& voxels) const;

  std::vector<Puff> puffs_;
  Look look_;
  double voxel_size_;
  std::vector<Octave> broad_;  // Smooth enough for the lattice.
  std::vector<Octave> fine_;
};

}  // namespace sfumato
