#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "light/lattice.h"
#include "light/lazy_table.h"
#include "light/ledger.h"
#include "light/phase.h"
#include "stage/stage.h"

namespace sfumato {

inline constexpr int kPaddedBrickPoints = (kBrickPoints + 15) / 16 * 16;

// All that the view pass needs at a brick's points, side by side: the density, and the red, green and blue radiance
// that a unit of it sends toward the camera. Radiance is kept as its square root, which falls through a shadow more
// nearly linearly, and so interpolates better. It is 0 at points too far from any density to matter.
struct LitBrick {
  static constexpr int kChannels = 4;

  std::array<std::uint16_t, kPaddedBrickPoints * kChannels> codes;
  std::array<float, kChannels> steps;  // value = step * code
  bool has_fine_light;                 // Some light here changes within a cell, and must be looked up for each sample.
};

// One map decoded at the points of a lattice, as codes of the square root of optical depth. It outlives changes to the
// camera, to colours and to other lights.
using ShadowBricks = LazyTable<std::uint16_t>;

// A medium or an emitter as the view pass sees it. A brick is lit when a ray first reaches it.
struct LitVolume {
  LitVolume(Lattice volume_lattice, Ledger& volume_ledger)
      : lattice(std::move(volume_lattice)),
        bricks(lattice.brick_count(), 1, volume_ledger.brick_bytes),
        ledger(volume_ledger) {}

  Lattice lattice;
  Material material;
  Phase phase;
  std::optional<EmissionCurve> emission;  // An emitter has this and no material; its density is its brightness.
  std::vector<std::vector<std::shared_ptr<ShadowBricks>>> shadows;  // For each light, and each of its occluders.
  mutable LazyTable<LitBrick> bricks;
  Ledger& ledger;
};

}  // namespace sfumato
