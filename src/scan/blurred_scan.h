#pragma once

#include <vector>

#include "scan/bricks.h"
#include "scan/scan.h"

namespace sfumato::diffusion {

// The edge of a cube as large as a voxel, in millimetres. The thickness of a single slice does not count.
double mean_spacing(const ScanLayout& layout);

// A scan under a Gaussian blur, worked out only where it is asked for.
class BlurredScan {
 public:
  // `blur` is the standard deviation in millimetres. The scan must outlive this.
  BlurredScan(const Scan& scan, double blur);

  [[nodiscard]] const Scan& scan() const { return *scan_; }

  // The values of a cube, X fastest. It may reach outside the scan. Safe from many threads.
  [[nodiscard]] std::vector<float> cube(Int3 low, int edge) const;

  // Beyond the edge, the nearest voxel's value. It remembers what it has worked out, so is for one thread.
  [[nodiscard]] float at(Int3 voxel) const {
    voxel = max(Int3{}, min(voxel, scan_->size() - Int3::all(1)));
    Cell cell = slots_.cell_at(voxel);
    if (cell.slot == 0) cell.slot = remember(brick_holding(voxel));
    return values_[cell];
  }

 private:
  int remember(Int3 brick) const;

  const Scan* scan_;
  std::array<std::vector<float>, 3> taps_;
  mutable BrickSlots slots_;
  mutable BrickPool<float> values_;
};

}  // namespace sfumato::diffusion
