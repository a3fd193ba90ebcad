#include "scan/scan_survey.h"

#include <numeric>

namespace sfumato {

namespace {

// In a label map nearly every labelled voxel has a twin beside it along each axis, or else nothing at all.
constexpr double kLeastLabelTwins = 0.7;

bool is_whole(double value) { return value == std::round(value); }

}  // namespace

std::array<std::vector<int>, 3> even_lattice(Int3 size, std::size_t most_voxels) {
  Int3 counts = size;
  for (int stride = 2; ScanLayout{counts}.voxel_count() > most_voxels; ++stride) {
    for (int axis = 0; axis < 3; ++axis)
      counts[axis] = std::min(size[axis], 2 * std::max(1, size[axis] / (2 * stride)));
  }
  std::array<std::vector<int>, 3> lattice;
  for (int axis = 0; axis < 3; ++axis) {
    const int count = counts[axis];
    for (int i = 0; i < count; ++i) {
      const int from_edge = static_cast<int>((std::min(i, count - 1 - i) + 0.5) * size[axis] / count);
      lattice[axis].push_back(2 * i < count ? from_edge : size[axis] - 1 - from_edge);
    }
  }
  return lattice;
}

ScanSurvey::ScanSurvey(const Scan& scan) : layout_(scan.layout()), least_(scan.least()), greatest_(scan.greatest()) {
  const auto lattice = even_lattice(scan.size(), kSurveyVoxels);
  const int along = main_axis(layout_.world_from_voxel.inverse().vector({0, 1, 0}) * layout_.spacing());
  const int second = along == 0 ? 1 : 0;
  const int third = 3 - along - second;
  bool may_be_labels = least_ == 0 && greatest_ >= 1 && is_whole(greatest_);
  double pairs = 0;
  double twins = 0;
  const auto count_twins = [&](Int3 voxel, double value) {
    for (const Int3 step : {Int3{1, 0, 0}, Int3{0, 1, 0}, Int3{0, 0, 1}}) {
      for (const double neighbour : {scan.at(voxel - step), scan.at(voxel + step)}) {
        pairs += neighbour != 0 ? 1 : 0;
        twins += neighbour == value ? 1 : 0;
      }
    }
  };
  Int3 voxel;
  for (const int k : lattice[third]) {
    for (const int j : lattice[second]) {
      double sum = 0;
      for (const int i : lattice[along]) {
        voxel[along] = i;
        voxel[second] = j;
        voxel[third] = k;
        const double value = scan.at(voxel);
        sorted_.push_back(static_cast<float>(value));
        sum += value;
        may_be_labels = may_be_labels && is_whole(value);
        if (may_be_labels && value != 0) count_twins(voxel, value);
      }
      const double mean = sum / static_cast<double>(lattice[along].size());
      line_means_ = {std::min(line_means_.near, mean), std::max(line_means_.far, mean)};
    }
  }
  is_label_map_ = may_be_labels && twins >= kLeastLabelTwins * pairs;
  std::ranges::sort(sorted_);
}

double ScanSurvey::extent() const {
  return std::cbrt(static_cast<double>(layout_.voxel_count())) * layout_.world_from_voxel.mean_scale();
}

std::span<const float> ScanSurvey::between(double low, double high) const {
  const auto first = std::ranges::lower_bound(sorted_, static_cast<float>(low));
  return {first, std::upper_bound(first, sorted_.end(), static_cast<float>(high))};
}

double ScanSurvey::share(double low, double high) const {
  return static_cast<double>(between(low, high).size()) / static_cast<double>(sorted_.size());
}

double ScanSurvey::quantile(double share, double low) const {
  const std::span<const float> values = between(low, kInfinity);
  return values.empty() ? greatest_ : values[static_cast<std::size_t>(share * static_cast<double>(values.size() - 1))];
}

double ScanSurvey::split(double low, double high) const {
  const std::span<const float> values = between(low, high);
  const double total = std::accumulate(values.begin(), values.end(), 0.0);
  double best = std::midpoint(low, high);
  double best_variance = 0;
  double sum = 0;
  for (std::size_t i = 1; i < values.size(); ++i) {
    sum += values[i - 1];
    if (values[i] == values[i - 1]) continue;
    const auto below = static_cast<double>(i);
    const auto above = static_cast<double>(values.size() - i);
    const double low_mean = sum / below;
    const double high_mean = (total - sum) / above;
    const double variance = below * above * (high_mean - low_mean) * (high_mean - low_mean);
    if (variance <= best_variance) continue;
    best_variance = variance;
    best = std::midpoint(low_mean, high_mean);
  }
  return best;
}

// Air and water, and next to nothing between air and the padding that some scanners put far below it.
bool ScanSurvey::is_hounsfield() const {
  if (layout_.modality == Modality::kMr) return false;
  if (layout_.modality == Modality::kCt && least_ < -100 && greatest_ > 0) return true;
  const double air = share(-1100, -750);
  return air > 0.01 && share(-150, 150) > 0.005 && share(-1450, -1100) < 0.1 * air;
}

}  // namespace sfumato
