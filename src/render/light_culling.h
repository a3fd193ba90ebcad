#pragma once

#include <span>
#include <vector>

#include "core/pencil.h"
#include "light/light_source.h"

namespace sfumato {

using LightList = std::vector<const LightSource*>;

// Sets `reaching` to the candidates that may light anything along the first `columns` x `rows` rays, over `range`.
void cull_lights(std::span<const LightSource* const> candidates, const Pencil& rays, int columns, int rows,
                 Interval range, LightList& reaching);

// The lights that may reach each square block of a picture, so that a tile has only a few to look through.
class LightBlocks {
 public:
  LightBlocks(const Lighting& lighting, const Stage& stage);

  [[nodiscard]] const LightList& at(int column, int row) const {
    return blocks_[row / side_ * blocks_across_ + column / side_];
  }

 private:
  int side_;
  int blocks_across_;
  std::vector<LightList> blocks_;
};

}  // namespace sfumato
