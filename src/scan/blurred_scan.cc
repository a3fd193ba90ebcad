#include "scan/blurred_scan.h"

#include <numeric>

namespace sfumato::diffusion {

namespace {

constexpr double kWidestBlurVoxels = 6;

std::vector<float> gaussian_taps(double sigma) {
  const auto reach = static_cast<int>(std::lround(2.5 * sigma));
  std::vector<float> taps;
  for (int i = -reach; i <= reach; ++i)
    taps.push_back(i == 0 ? 1 : static_cast<float>(std::exp(-0.5 * i * i / (sigma * sigma))));
  const float sum = std::accumulate(taps.begin(), taps.end(), 0.0F);
  for (float& tap : taps) tap /= sum;
  return taps;
}

// Blurs along the axis that has this stride. The result has the same layout, and starts half of the taps further on.
std::vector<float> convolved(const std::vector<float>& values, const std::vector<float>& taps, std::size_t stride) {
  const std::size_t count = values.size() - (taps.size() - 1) * stride;
  const float* middle = &values[taps.size() / 2 * stride];
  std::vector<float> result(middle, middle + count);
  float* to = result.data();
  for (std::size_t tap = 0; tap < taps.size(); ++tap) {
    const float* from = &values[tap * stride];
    const float weight = taps[tap];
    // As differences, so that an even region keeps its value exactly.
#pragma omp simd
    for (std::size_t i = 0; i < count; ++i) to[i] += weight * (from[i] - middle[i]);
  }
  return result;
}

}  // namespace

double mean_spacing(const ScanLayout& layout) {
  double product = 1;
  int axes = 0;
  for (int axis = 0; axis < 3; ++axis) {
    if (layout.size[axis] == 1) continue;
    product *= layout.spacing()[axis];
    ++axes;
  }
  return axes > 0 ? std::pow(product, 1.0 / axes) : layout.spacing().x;
}

BlurredScan::BlurredScan(const Scan& scan, double blur) : scan_(&scan), slots_(scan.size()) {
  for (int axis = 0; axis < 3; ++axis) {
    const double sigma = std::min(blur / scan.layout().spacing()[axis], kWidestBlurVoxels);
    taps_[axis] = gaussian_taps(scan.size()[axis] > 1 ? sigma : 0);
  }
}

std::vector<float> BlurredScan::cube(Int3 low, int edge) const {
  const ScanLayout& layout = scan_->layout();
  Int3 reach;
  for (int axis = 0; axis < 3; ++axis) reach[axis] = static_cast<int>(taps_[axis].size() / 2);
  const Int3 first = low - reach;
  const Int3 size = Int3::all(edge) + reach * 2;
  const Int3 last = layout.size - Int3::all(1);
  const std::size_t row = size.x;
  const std::size_t slice = row * size.y;

  std::vector<float> values(slice * size.z);
  scan_->with_codes([&](const auto* codes) {
    float* to = values.data();
    for_each_place(first, {first.x, first.y + size.y - 1, first.z + size.z - 1}, [&](Int3 start) {
      const auto* from = codes + layout.index_of({0, std::clamp(start.y, 0, last.y), std::clamp(start.z, 0, last.z)});
      for (int x = start.x; x < start.x + size.x; ++x) *to++ = from[std::clamp(x, 0, last.x)];
    });
  });
  values = convolved(convolved(convolved(values, taps_[2], slice), taps_[1], row), taps_[0], 1);

  std::vector<float> result(static_cast<std::size_t>(edge) * edge * edge);
  float* to = result.data();
  for_each_place({}, Int3::all(edge - 1),
                 [&](Int3 p) { *to++ = static_cast<float>(layout.value_of(values[p.z * slice + p.y * row + p.x])); });
  return result;
}

int BlurredScan::remember(Int3 brick) const {
  const int slot = slots_.add(brick);
  values_.grow(slots_.count());
  std::ranges::copy(cube(brick * kBrickEdge, kBrickEdge), values_[slot]);
  return slot;
}

}  // namespace sfumato::diffusion
