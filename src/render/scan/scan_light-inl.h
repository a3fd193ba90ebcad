// Reads the lit bricks of a scan: a window of a plane for a whole tile, or a point for each lane.

#if defined(SFUMATO_RENDER_SCAN_LIGHT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SFUMATO_RENDER_SCAN_LIGHT_INL_H
#undef SFUMATO_RENDER_SCAN_LIGHT_INL_H
#else
#define SFUMATO_RENDER_SCAN_LIGHT_INL_H
#endif

#include <array>

#include "light/light_source.h"
#include "render/scan/scan_codes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

// As in a ScanBrick.
struct ScanLight {
  Float3 root;
  Float highlight_root;
  Float factor;
};

// The light in a window. It is copied a brick's patch at a time, as packets come to need it: most of a wide window is
// clear, and its bricks are then never lit.
struct ScanLightWindow {
  void reset(float* new_roots, float* new_factors) {
    roots = new_roots;
    factors = new_factors;
    copied = 0;
  }

  float* roots;          // ScanBrick::kChannels for each cell.
  float* factors;        // One for each cell, if the scan has any.
  std::uint64_t copied;  // A bit for each patch, eight to a row.
};

class ScanLightReader {
 public:
  void start(const LitScan& scan, const Lighting& lighting);

  // Sees to it that `count` cells from `first` on, along each side, are there.
  HWY_INLINE void fill(const ScanWindow& where, const int (&first)[2], const int (&count)[2], ScanLightWindow& window) {
    const Int3 voxels = scan_->volume.scan->size();
    int from[2];
    int to[2];
    for (int side = 0; side < 2; ++side) {
      const auto place = [&](int cell) {
        return std::clamp(where.first[side] + cell, 0, voxels[where.sides[side]] - 1) >> 3;
      };
      from[side] = place(first[side]) - place(0);
      to[side] = place(std::min(first[side] + count[side], where.size[side]) - 1) - place(0);
    }
    const std::uint64_t row = (2ULL << to[0]) - (1ULL << from[0]);
    const std::uint64_t missing = ((row << 8 * from[1]) | (row << 8 * to[1])) & ~window.copied;
    if (missing != 0) copy_patches(where, missing, window);
  }

  ScanLight at(const Float3& voxel, Mask wanted);

 private:
  HWY_INLINE const ScanBrick& brick(Int3 place);
  void copy_patches(const ScanWindow& where, std::uint64_t patches, ScanLightWindow& window);

  struct FoundBrick {
    Int3 place;
    const ScanBrick* brick;
  };
  std::array<FoundBrick, 64> found_;
  const LitScan* scan_;
  const Lighting* lighting_;
};

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
