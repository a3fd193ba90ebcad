#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "light/lit_volume.h"
#include "light/scan/scan_shadow.h"

namespace sfumato {

inline constexpr int kScanBrickVoxels = kScanBlockCells * kScanBlockCells * kScanBlockCells;

// How 8x8x8 voxels of a scan are lit, with X running fastest. A sample sends the camera its colour times the first
// three channels, plus the fourth, which is the highlight. As in a LitBrick, light is kept as its square root.
struct ScanBrick {
  static constexpr int kChannels = 4;

  std::array<std::int32_t, kScanBrickVoxels> codes;    // A byte for each channel, the first lowest.
  float step;                                          // root = step * code
  std::array<std::uint8_t, kScanBrickVoxels> factors;  // Of the extinction, if the scan has any.
  float factor_step;
};

// The openness in front of each voxel of a brick, and then behind each. It outlives changes to camera and lights.
using OpennessBricks = LazyTable<std::uint8_t>;

// The smooth light in front of each voxel of a brick, and then behind each. It outlives changes to the camera.
struct SmoothBrick {
  std::array<std::array<std::uint8_t, 3 * kScanBrickVoxels>, 2> codes;  // All the reds, then greens, then blues.
  float step;  // The square root of the radiance is step * code.
};

// A scan as the view pass sees it. A brick is lit when a ray first finds something to show in it.
struct LitScan {
  LitScan(const ScanVolume& scan_volume, Ledger& scan_ledger)
      : volume(scan_volume),
        terms(scan_volume),
        voxel_from_world(scan_volume.world_from_voxel.inverse()),
        brick_counts((scan_volume.scan->size() - Int3::all(1)) / kScanBlockCells + Int3::all(1)),
        bricks(brick_count(), 1, scan_ledger.brick_bytes),
        ledger(scan_ledger) {}

  [[nodiscard]] std::uint64_t brick_number(Int3 place) const {
    return (static_cast<std::uint64_t>(place.z) * brick_counts.y + place.y) * brick_counts.x + place.x;
  }
  [[nodiscard]] std::uint64_t brick_count() const { return brick_number({0, 0, brick_counts.z}); }
  [[nodiscard]] bool has_factors() const { return volume.tint || !volume.transfer.gradient_opacity.empty(); }
  [[nodiscard]] bool needs_bricks() const { return has_factors() || volume.shading != ScanShading::kNone; }

  ScanVolume volume;
  ScanShadingTerms terms;
  Affine voxel_from_world;
  Int3 brick_counts;
  std::shared_ptr<const ClassifiedScan> classified;  // Null unless it is drawn through its transfer function.
  std::shared_ptr<const ScanShadow> shadow;          // Null unless it has shadows, like the next three.
  std::shared_ptr<OpennessBricks> openness;
  std::shared_ptr<LazyTable<SmoothBrick>> smooth;                   // And unless there is smooth light.
  std::vector<std::vector<std::shared_ptr<ShadowBricks>>> shadows;  // For each light, and each of its occluders.
  mutable LazyTable<ScanBrick> bricks;
  Ledger& ledger;
};

}  // namespace sfumato
