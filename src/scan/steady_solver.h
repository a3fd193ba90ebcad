#pragma once

#include <vector>

#include "scan/cell_groups.h"

namespace sfumato::diffusion {

// Brings a grid to its steady state by conjugate gradients with a multilevel preconditioner. It solves on the bricks
// in use, adds those that the light then reaches, and solves again. Sums are taken brick by brick in a fixed order, so
// the result does not depend on the number of threads.
class SteadySolver {
 public:
  // The grid's medium and sources must not change while this lives.
  explicit SteadySolver(FluenceGrid& grid);

  // One iteration. Returns false once the light is steady.
  bool advance();

  [[nodiscard]] int iterations() const { return iterations_; }

 private:
  void take_in_new_bricks();
  void start_brick(int slot);
  void descend();
  void precondition();
  [[nodiscard]] double sum_of_parts() const;

  FluenceGrid& grid_;
  Coefficients coefficients_;
  CellGroups groups_;
  BrickPool<float> residual_, direction_, smoothed_, scratch_;
  BrickPool<float> relaxation_;  // A damped inverse of the diagonal; 0 at a sink.
  std::vector<float> parts_, errors_;
  int known_slots_ = 1;
  int iterations_ = 0;
  int iterations_since_growth_ = 0;
  bool polishing_ = false;
  double energy_ = 0;  // The residual times its preconditioned self.
  float error_ = 0;    // The greatest, relative to the fluence in the same cell.
};

}  // namespace sfumato::diffusion
