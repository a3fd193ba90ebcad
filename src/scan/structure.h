#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "scan/fluence_grid.h"
#include "surface/mesh.h"

namespace sfumato::diffusion {

inline constexpr int kStepsPerDecade = 16;

// How many conducting voxels are at least as bright as each level. Level i is 10^(-i / kStepsPerDecade) of the peak.
std::vector<std::int64_t> voxels_by_level(const FluenceGrid& grid);

// The level of the plateau in those counts at which a structure is full and nothing beyond it is yet lit.
int plateau_level(const std::vector<std::int64_t>& counts);

// What the light has filled.
class Structure {
 public:
  // The threshold is a fraction of the peak. Left out, it is that of the plateau.
  Structure(const FluenceGrid& grid, std::optional<double> threshold);

  [[nodiscard]] double threshold() const { return threshold_; }
  [[nodiscard]] std::int64_t voxel_count() const { return voxel_count_; }
  [[nodiscard]] double millilitres() const;

  // Calls `visit` with each voxel of the structure.
  template <class Visit>
  void for_each_voxel(const Visit& visit) const {
    for (Cell cell{1, 0}; cell.slot < slots_.count(); ++cell.slot) {
      for (cell.index = 0; cell.index < kBrickCells; ++cell.index) {
        if (shares_[cell] >= kHalf) visit(slots_.voxel(cell));
      }
    }
  }

  // Closed, smooth, and in patient space. It has no part if the structure is empty.
  [[nodiscard]] Mesh surface() const;

 private:
  static constexpr std::uint8_t kHalf = 128;

  std::uint8_t& share_at(Int3 voxel);
  void reach_true_edge(const Conductivity& medium, float least_beta);

  ScanLayout layout_;
  BrickSlots slots_;
  BrickPool<std::uint8_t> shares_;  // How much of each voxel is inside, out of 255; at least 1 once it is decided.
  double threshold_;
  std::int64_t voxel_count_ = 0;
};

}  // namespace sfumato::diffusion
