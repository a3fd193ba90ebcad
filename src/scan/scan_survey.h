#pragma once

#include <array>
#include <span>
#include <vector>

#include "scan/scan.h"

namespace sfumato {

inline constexpr std::size_t kSurveyVoxels = 150'000;

// The indices, along each axis, of an even lattice of at most `most_voxels`. It is the same however the axes are
// flipped or swapped, so what is fitted to it does not depend on the order in which a file stores its voxels.
std::array<std::vector<int>, 3> even_lattice(Int3 size, std::size_t most_voxels);

// Some of a scan's values: enough to fit a look to, whatever the scan's size.
class ScanSurvey {
 public:
  explicit ScanSurvey(const Scan& scan);

  [[nodiscard]] const ScanLayout& layout() const { return layout_; }
  [[nodiscard]] double least() const { return least_; }
  [[nodiscard]] double greatest() const { return greatest_; }
  // The edge of a cube of the scan's volume, in millimetres.
  [[nodiscard]] double extent() const;

  // The share of the voxels whose values lie from `low` to `high`.
  [[nodiscard]] double share(double low, double high = kInfinity) const;
  // The value below which lies `share` of the voxels from `low` up.
  [[nodiscard]] double quantile(double share, double low = -kInfinity) const;
  // The best parting of the voxels from `low` to `high` into two classes (Otsu 1979).
  [[nodiscard]] double split(double low, double high) const;
  // From the least to the greatest mean along a line from front to back.
  [[nodiscard]] Interval line_means() const { return line_means_; }

  // By the values, since most formats do not state the modality.
  [[nodiscard]] bool is_hounsfield() const;
  [[nodiscard]] bool is_label_map() const { return is_label_map_; }

 private:
  [[nodiscard]] std::span<const float> between(double low, double high) const;

  ScanLayout layout_;
  double least_, greatest_;
  std::vector<float> sorted_;
  Interval line_means_{kInfinity, -kInfinity};
  bool is_label_map_ = false;
};

}  // namespace sfumato
