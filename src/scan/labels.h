#pragma once

#include <memory>
#include <vector>

#include "scan/scan.h"

namespace sfumato {

// A label map with its labels counted from 1, so that a small palette serves however they were numbered.
struct Labels {
  std::shared_ptr<const Scan> indices;  // 8 or 16 bits. 0 is unlabelled.
  std::vector<int> numbers;             // The label of each index, rising from 0.
};

// On the grid of `target`, each of whose voxels takes the nearest of the map's. Refuses values that cannot be labels,
// with a message that the caller can prefix.
Labels index_labels(const Scan& map, const Affine& map_from_target, const ScanLayout& target);

// Label numbers cannot be interpolated, so what is rendered of a label map alone is how much of each voxel it covers.
struct Coverage {
  static constexpr double kSurface = 127.5;

  std::shared_ptr<const Scan> scan;     // Smoothed, yet above kSurface in exactly the voxels that are shown.
  std::shared_ptr<const Scan> indices;  // Beside what is shown, that of the nearest, so that no other colour bleeds in.
};

// `shown` says for each index whether it counts.
Coverage coverage_of(const Labels& labels, const std::vector<bool>& shown);

// Labels with near numbers get hues that are far apart.
Rgb label_color(int number);

}  // namespace sfumato
