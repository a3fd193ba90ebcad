#pragma once

#include <functional>
#include <span>
#include <vector>

#include "scan/scan.h"

namespace sfumato {

// About a hundred thousand of a scan's voxels, on an even lattice: enough to fit a look to, whatever the scan's size.
class ScanSurvey {
 public:
  explicit ScanSurvey(const Scan& scan);

  [[nodiscard]] const ScanLayout& layout() const { return layout_; }
  [[nodiscard]] double least() const { return least_; }
  [[nodiscard]] double greatest() const { return greatest_; }

  // The share of the voxels whose values lie from `low` to `high`.
  [[nodiscard]] double share(double low, double high) const;
  // The value below which lies `share` of those voxels.
  [[nodiscard]] double quantile(double share, double low = -kInfinity, double high = kInfinity) const;

  struct Split {
    double value = 0;
    double separation = 0;  // The share of the variance that lies between the two classes.
  };
  // The best parting of those voxels into two classes (Otsu 1979).
  [[nodiscard]] Split split(double low, double high) const;

  // By the values alone, since most formats do not state the modality.
  [[nodiscard]] bool is_hounsfield() const;
  [[nodiscard]] bool is_label_map() const { return is_label_map_; }

  // Calls `use` with the place of each sample, in voxels, and its value.
  void for_each(const std::function<void(Int3, double)>& use) const;
  [[nodiscard]] Int3 stride() const { return stride_; }

 private:
  [[nodiscard]] std::span<const float> between(double low, double high) const;
  void for_each_voxel(const std::function<void(Int3)>& use) const;

  ScanLayout layout_;
  double least_, greatest_;
  Int3 stride_;
  std::vector<float> values_, sorted_;
  bool is_label_map_ = false;
};

}  // namespace sfumato
