#include "scan/seed_survey.h"

#include <utility>

namespace sfumato::diffusion {

namespace {

constexpr int kEdgeReach = 3;  // Voxels: how far a seed may be moved.
constexpr int kRays = 96;
constexpr int kRaySteps = 96;
constexpr double kNarrowestWidth = 0.12;
constexpr double kWidestWidth = 0.45;
constexpr double kLeakOverWidth = 1.7;  // β at a leak is then exp(-1.7^4), or 2e-4.

double quantile(std::vector<double> values, double fraction) {
  if (values.empty()) return 0;
  const auto nth = values.begin() + static_cast<std::ptrdiff_t>(fraction * static_cast<double>(values.size() - 1));
  std::ranges::nth_element(values, nth);
  return *nth;
}

template <class Visit>
void for_each_near(const BlurredScan& scan, Int3 centre, int reach, const Visit& visit) {
  for_each_place(centre - Int3::all(reach), centre + Int3::all(reach), [&](Int3 voxel) {
    if (is_within(voxel, scan.scan().size()) && dot(voxel - centre, voxel - centre) <= reach * reach + 1) visit(voxel);
  });
}

// From the smaller differences between voxels that the blur does not join, since the larger ones are edges.
double noise_near(const BlurredScan& scan, Int3 centre) {
  std::vector<double> differences;
  for_each_near(scan, centre, 10, [&](Int3 voxel) {
    for (const int face : {1, 3, 5}) {
      const Int3 other = voxel + kFaceSteps[face] * 3;
      if (is_within(other, scan.scan().size())) differences.push_back(std::abs(scan.at(voxel) - scan.at(other)));
    }
  });
  constexpr double kTenthOfDifferences = 0.1777;  // Lie within this many standard deviations.
  return quantile(std::move(differences), 0.1) / kTenthOfDifferences;
}

// Region growing that can be taken to greater and greater depths.
class Flood {
 public:
  static constexpr int kLevels = 50;  // From depth 0 to 1.

  Flood(const BlurredScan& scan, const SeedSurvey& survey) : scan_(scan), survey_(survey), slots_(scan.scan().size()) {
    meet(survey.voxel, 0);
  }

  [[nodiscard]] std::size_t count() const { return count_; }
  // Volume over surface, in voxels: half of the radius of a tube.
  [[nodiscard]] double stoutness() const {
    return static_cast<double>(count_) / static_cast<double>(met_count_ - count_ + 1);
  }

  // Takes in what is joined to the seed at this level or below, but stops at `most` voxels in all.
  bool rise_to(int level, std::size_t most) {
    for (int lower = 0; lower <= level; ++lower) {
      for (std::vector<Int3>& waiting = waiting_[lower]; !waiting.empty(); ++count_) {
        if (count_ >= most) return false;
        const Int3 voxel = waiting.back();
        waiting.pop_back();
        for (const Int3 step : kFaceSteps) meet(voxel + step, lower);
      }
    }
    return true;
  }

 private:
  void meet(Int3 voxel, int level) {
    if (!is_within(voxel, scan_.scan().size())) return;
    Cell cell = slots_.cell_at(voxel);
    if (cell.slot == 0) {
      cell.slot = slots_.add(brick_holding(voxel));
      met_.grow(slots_.count());
    }
    if (std::exchange(met_[cell], true)) return;
    ++met_count_;
    const float depth = survey_.depth_of(scan_.at(voxel));
    if (depth < 1) waiting_[std::max(level, static_cast<int>(depth * kLevels))].push_back(voxel);
  }

  const BlurredScan& scan_;
  SeedSurvey survey_;
  BrickSlots slots_;
  BrickPool<bool> met_;
  std::array<std::vector<Int3>, kLevels + 1> waiting_;
  std::size_t count_ = 0, met_count_ = 0;
};

// On an edge, the seed goes to the nearer side; or, well between the two, to the side that is enclosed.
Int3 off_the_edge(const BlurredScan& scan, Int3 seed, double noise) {
  Int3 darkest = seed;
  Int3 brightest = seed;
  for_each_near(scan, seed, kEdgeReach, [&](Int3 voxel) {
    if (scan.at(voxel) < scan.at(darkest)) darkest = voxel;
    if (scan.at(voxel) > scan.at(brightest)) brightest = voxel;
  });
  const double step = scan.at(brightest) - scan.at(darkest);
  if (step <= 7 * noise) return seed;
  const double part = (scan.at(seed) - scan.at(darkest)) / step;
  const Int3 nearer = part < 0.5 ? darkest : brightest;
  if (part < 0.05 || part > 0.95) return nearer;
  const auto is_open = [&](Int3 side, double contrast) {
    constexpr std::size_t kBoundless = 600'000;
    Flood flood(scan, {.voxel = side, .value = scan.at(side), .contrast = contrast});
    const double depth = std::max(0.08, 5 * noise / step);
    flood.rise_to(static_cast<int>(std::min(depth, 0.5) * Flood::kLevels), kBoundless);
    return flood.count() >= std::min(kBoundless, scan.scan().layout().voxel_count() / 3);
  };
  const bool dark_is_open = is_open(darkest, step);
  const bool bright_is_open = is_open(brightest, -step);
  if (dark_is_open == bright_is_open) return nearer;
  return dark_is_open ? brightest : darkest;
}

// How the values along a ray differ from the structure's, a voxel at a time.
std::vector<double> profile(const BlurredScan& scan, const SeedSurvey& survey, Vec3 direction) {
  std::vector<double> differences;
  for (int i = 1; i <= kRaySteps; ++i) {
    const Int3 voxel = floor_to_int(survey.voxel.as<double>() + direction * i + Vec3::all(0.5));
    if (!is_within(voxel, scan.scan().size())) break;
    differences.push_back(scan.at(voxel) - survey.value);
  }
  return differences;
}

// Rays go out from the seed, and each climbs the first wall that it meets to the top.
void measure_walls(const BlurredScan& scan, SeedSurvey& survey) {
  std::vector<std::vector<double>> profiles;
  std::vector<double> extremes;
  for (Vec3 direction : even_directions(kRays)) {
    for (int axis = 0; axis < 3; ++axis) direction[axis] *= scan.scan().size()[axis] > 1 ? 1 : 0;
    double extreme = 0;
    for (const double difference : profiles.emplace_back(profile(scan, survey, direction))) {
      extreme = std::max(extreme, std::abs(difference));
    }
    if (extreme > 5 * survey.noise) extremes.push_back(extreme);
  }
  const double least_wall = std::max(4.5 * survey.noise, 0.2 * quantile(extremes, 0.25));
  std::vector<double> heights;
  std::vector<double> distances;
  std::size_t brighter = 0;
  for (const std::vector<double>& ray : profiles) {
    auto top = std::ranges::find_if(ray, [&](double difference) { return std::abs(difference) > least_wall; });
    if (top == ray.end()) continue;
    distances.push_back(static_cast<double>(top - ray.begin() + 1));
    while (ray.end() - top > 2 && std::max(top[1] / *top, top[2] / *top) > 1.1) ++top;
    heights.push_back(std::abs(*top));
    brighter += *top > 0 ? 1 : 0;
  }
  const double whole_range = scan.scan().greatest() - scan.scan().least();
  const double height = heights.empty() ? (whole_range > 0 ? whole_range : 1) : quantile(heights, 0.5);
  survey.contrast = 2 * brighter >= heights.size() ? height : -height;
  survey.walls_both_ways = 8 * std::min(brighter, heights.size() - brighter) >= heights.size();
  survey.radius = std::max(1.0, quantile(distances, 0.5));
}

// The median of the voxels nearby that are like the seed.
double value_near(const BlurredScan& scan, Int3 centre, int reach, double value, double tolerance) {
  std::vector<double> alike{value};
  for_each_near(scan, centre, reach, [&](Int3 voxel) {
    if (std::abs(scan.at(voxel) - value) <= tolerance) alike.push_back(scan.at(voxel));
  });
  return quantile(std::move(alike), 0.5);
}

}  // namespace

std::vector<Vec3> even_directions(int count) {
  std::vector<Vec3> directions;
  for (int i = 0; i < count; ++i) {
    const double z = 1 - (2 * i + 1.0) / count;
    const double angle = 2 * kPi * i / std::numbers::phi;
    directions.push_back({std::sqrt(1 - z * z) * std::cos(angle), std::sqrt(1 - z * z) * std::sin(angle), z});
  }
  return directions;
}

SeedSurvey survey_seed(const BlurredScan& scan, Int3 seed) {
  SeedSurvey survey{.noise = noise_near(scan, seed)};
  survey.voxel = off_the_edge(scan, seed, survey.noise);
  survey.value = value_near(scan, survey.voxel, 2, scan.at(survey.voxel), 5 * survey.noise);
  measure_walls(scan, survey);
  const double tolerance = std::max(0.1 * std::abs(survey.contrast), 3 * survey.noise);
  survey.value = value_near(scan, survey.voxel, 8, survey.value, tolerance);
  measure_walls(scan, survey);
  return survey;
}

// The region grown from the seed has leaked once it is much stouter than the structure there. It has flooded once it
// suddenly takes in a good part of the scan.
double fitted_width(const BlurredScan& scan, const SeedSurvey& survey) {
  constexpr std::size_t kMostVoxels = 2'000'000;
  constexpr int kSuddenLevels = 3;
  const std::size_t least_flood = std::min<std::size_t>(300'000, scan.scan().layout().voxel_count() / 50);
  const double narrowest = std::max(kNarrowestWidth, std::min(3.5 * survey.noise / std::abs(survey.contrast), 0.4));
  // A thin structure never reaches its full value, and so varies with its thickness.
  const double narrowest_for_size = std::max(narrowest, 0.7 / survey.radius);
  Flood flood(scan, survey);
  std::vector<std::size_t> counts;
  double width = kWidestWidth;
  for (auto level = static_cast<int>(0.6 * narrowest * Flood::kLevels);; ++level) {
    const double shutting = (level + 0.5) / Flood::kLevels / kLeakOverWidth;
    if (shutting >= width) return width;
    const std::size_t before =
        counts.empty() ? kMostVoxels : counts[std::max<int>(std::ssize(counts) - kSuddenLevels, 0)];
    if (!flood.rise_to(level, std::min(kMostVoxels, 3 * before + least_flood))) return std::max(shutting, narrowest);
    if (flood.stoutness() > 0.7 * survey.radius) width = std::min(width, std::max(shutting, narrowest_for_size));
    counts.push_back(flood.count());
  }
}

}  // namespace sfumato::diffusion
