#include "scan/labels.h"

#include <tbb/parallel_for.h>

#include <set>

#include "core/error.h"
#include "image/color.h"
#include "image/hsv.h"

namespace sfumato {

namespace {

constexpr std::size_t kMostLabels = 65535;
constexpr int kCoverageMargin = 24;  // Keeps a line one voxel thick in one piece.

// Calls `use(index, value)` at each voxel of a slice of the target whose value differs from the one before it.
void for_each_run(const Scan& map, const Affine& map_from_target, const ScanLayout& target, int z, const auto& use) {
  const ScanLayout& layout = map.layout();
  const Vec3 step = map_from_target.column(0);
  const Vec3 limit = layout.size.as<double>();
  map.with_codes([&](const auto* codes) {
    double last = kInfinity;
    for (int y = 0; y < target.size.y; ++y) {
      const Vec3 start = map_from_target.point(Int3{0, y, z}.as<double>()) + Vec3::all(0.5);
      for (int x = 0; x < target.size.x; ++x) {
        const Vec3 p = start + step * x;
        const bool inside = least(p) >= 0 && least(limit - p) > 0;
        const double value = inside ? layout.value_of(codes[layout.index_of(p.as<int>())]) : 0;
        if (value != last) use(target.index_of({x, y, z}), last = value);
      }
    }
  });
}

int label_of(double value) {
  if (std::abs(value - std::round(value)) > 0.01 || value > 2e9) {
    refuse("it holds the value {:.6g}, so it is not a label map; give whole numbers, with 0 for the background", value);
  }
  return static_cast<int>(std::lround(std::max(value, 0.0)));
}

struct Run {
  std::size_t start;
  int label;
};

template <class Index>
std::shared_ptr<const Scan> painted(const ScanLayout& target, const std::vector<std::vector<Run>>& slices,
                                    const std::vector<int>& numbers) {
  auto indices = std::make_unique_for_overwrite<Index[]>(target.voxel_count());
  tbb::parallel_for(0, target.size.z, [&](int z) {
    std::size_t end = target.index_of({0, 0, z + 1});
    for (auto run = slices[z].rbegin(); run != slices[z].rend(); end = run++->start) {
      const auto index = static_cast<Index>(std::ranges::lower_bound(numbers, run->label) - numbers.begin());
      std::fill(indices.get() + run->start, indices.get() + end, index);
    }
  });
  return std::make_shared<Scan>(ScanLayout{target.size, target.world_from_voxel}, std::move(indices));
}

// The 26 neighbours, nearest first.
std::vector<Int3> neighbours() {
  std::vector<Int3> steps;
  for (int i = 0; i < 27; ++i) {
    if (i != 13) steps.push_back({i % 3 - 1, i / 3 % 3 - 1, i / 9 - 1});
  }
  std::ranges::stable_sort(steps, {}, [](Int3 step) { return dot(step, step); });
  return steps;
}

template <class Index>
Coverage covered(const ScanLayout& layout, const Index* indices, const std::vector<std::uint8_t>& shown) {
  auto coverage = std::make_unique_for_overwrite<std::uint8_t[]>(layout.voxel_count());
  auto spread = std::make_unique_for_overwrite<Index[]>(layout.voxel_count());
  const std::vector<Int3> steps = neighbours();
  const Int3 last = layout.size - Int3::all(1);
  const auto clamped = [&](Int3 voxel) { return layout.index_of(max(Int3{}, min(voxel, last))); };
  const auto nearest_shown = [&](Int3 voxel) {
    const auto step = std::ranges::find_if(steps, [&](Int3 s) { return shown[indices[clamped(voxel + s)]] != 0; });
    return indices[clamped(voxel + *step)];
  };
  tbb::parallel_for(0, layout.size.z, [&](int z) {
    std::vector<int> sums(layout.size.x);  // Weighted 1, 2, 1 across Y and Z.
    for (int y = 0; y <= last.y; ++y) {
      std::ranges::fill(sums, 0);
      for (int i = 0; i < 9; ++i) {
        const Int3 step{0, i % 3 - 1, i / 3 - 1};
        const Index* row = indices + clamped(Int3{0, y, z} + step);
        const int weight = 4 >> dot(step, step);
        for (int x = 0; x <= last.x; ++x) sums[x] += weight * shown[row[x]];
      }
      for (int x = 0; x <= last.x; ++x) {
        const std::size_t i = layout.index_of({x, y, z});
        const int smooth = (sums[std::max(x - 1, 0)] + 2 * sums[x] + sums[std::min(x + 1, last.x)]) * 255 / 64;
        const bool inside = shown[indices[i]] != 0;
        coverage[i] =
            static_cast<std::uint8_t>(inside ? std::max(smooth, 128 + kCoverageMargin) : std::min(smooth, 127));
        spread[i] = inside || smooth == 0 ? indices[i] : nearest_shown({x, y, z});
      }
    }
  });
  return {std::make_shared<Scan>(layout, std::move(coverage)), std::make_shared<Scan>(layout, std::move(spread))};
}

}  // namespace

Labels index_labels(const Scan& map, const Affine& map_from_target, const ScanLayout& target) {
  std::vector<std::vector<Run>> slices(target.size.z);
  tbb::parallel_for(0, target.size.z, [&](int z) {
    for_each_run(map, map_from_target, target, z, [&](std::size_t start, double value) {
      slices[z].push_back({start, label_of(value)});
    });
  });
  std::set<int> found{0};
  for (const std::vector<Run>& runs : slices) {
    for (const Run& run : runs) found.insert(run.label);
    if (found.size() > kMostLabels + 1) refuse("it has more than {} labels; merge some", kMostLabels);
  }
  Labels labels{.numbers = {found.begin(), found.end()}};
  labels.indices = found.size() <= 256 ? painted<std::uint8_t>(target, slices, labels.numbers)
                                       : painted<std::uint16_t>(target, slices, labels.numbers);
  return labels;
}

Coverage coverage_of(const Labels& labels, const std::vector<bool>& shown) {
  const std::vector<std::uint8_t> flags(shown.begin(), shown.end());
  return labels.indices->with_codes([&]<class Index>(const Index* indices) {
    if constexpr (std::is_integral_v<Index>) return covered(labels.indices->layout(), indices, flags);
    return Coverage{};
  });
}

Rgb label_color(int number) {
  const int rank = std::max(number, 1) - 1;
  Rgb color = srgb_from_hsv(0.01 + rank * (std::numbers::phi - 1), rank / 5 % 2 == 0 ? 0.68 : 0.45,
                            rank / 10 % 2 == 0 ? 0.9 : 0.68);
  for (int channel = 0; channel < 3; ++channel)
    color[channel] = std::round(linear_from_srgb(color[channel]) * 1000) / 1000;
  return color;
}

}  // namespace sfumato
