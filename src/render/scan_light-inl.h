// Reads the lit bricks of a scan: a window of a plane for a whole tile, or a point for each lane.

#if defined(SFUMATO_RENDER_SCAN_LIGHT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SFUMATO_RENDER_SCAN_LIGHT_INL_H
#undef SFUMATO_RENDER_SCAN_LIGHT_INL_H
#else
#define SFUMATO_RENDER_SCAN_LIGHT_INL_H
#endif

#include <array>

#include "light/light_source.h"
#include "render/scan_codes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

// As in a ScanBrick.
struct ScanLight {
  Float3 root;
  Float highlight_root;
  Float factor;
};

class ScanLightReader {
 public:
  void start(const LitScan& scan, const Lighting& lighting);

  // As fill_code_window. `roots` gets ScanBrick::kChannels for each cell, and `factors` one if the scan has any.
  void fill_window(int axis, double plane, const int (&first)[2], const int (&size)[2], float* roots, float* factors);

  ScanLight at(const Float3& voxel, Mask wanted);

 private:
  HWY_INLINE const ScanBrick& brick(Int3 place);
  template <bool kAdd>
  HWY_INLINE void copy_plane(int axis, int plane, float weight, const int (&first)[2], const int (&size)[2],
                             float* roots, float* factors);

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
