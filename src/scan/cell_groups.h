#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "scan/fluence_grid.h"
#include "scan/multilevel.h"

namespace sfumato::diffusion {

// The first coarse level of the steady solver: the cells of each eighth of a brick, in groups that conduct well.
class CellGroups {
 public:
  // Takes in the bricks that are new, and joins them to the `changed` ones, which include them.
  void update(const FluenceGrid& grid, const Coefficients& coefficients, const std::vector<bool>& changed);

  // A coarse correction: `collect` every brick's unbalanced light, `solve`, then `correct` every brick.
  void collect(int slot, const float* gains);
  void solve() { corrections_ = &levels_->solve(); }
  void correct(int slot, float* values) const;

 private:
  struct Link {
    int slot = 0;
    int label = 0;
    double conductance = 0;
  };
  struct Group {
    Int3 place;
    double loss = 0;
    std::vector<Link> links;
  };

  void label(const FluenceGrid& grid, const Coefficients& coefficients, int slot);
  void link(const FluenceGrid& grid, const Coefficients& coefficients, int slot);

  BrickPool<std::uint16_t> labels_;  // From 1 in each brick; 0 for a cell in no group.
  std::vector<std::vector<Group>> groups_{1};
  std::vector<int> first_nodes_;
  std::optional<Multilevel> levels_;
  const std::vector<double>* corrections_ = nullptr;
};

}  // namespace sfumato::diffusion
