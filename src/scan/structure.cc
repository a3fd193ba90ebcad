#include "scan/structure.h"

#include <tbb/enumerable_thread_specific.h>

#include <numeric>
#include <utility>

#include "scan/isosurface.h"

namespace sfumato::diffusion {

namespace {

constexpr float kConducting = 0.1F;               // Of the β at the seeds.
constexpr int kLevels = 8 * kStepsPerDecade + 1;  // The last decade of light is too near the unreached bricks to trust.
constexpr int kSmoothingRounds = 8;

// The stretch of levels over which the count grows by less than a fifth.
struct Plateau {
  int first = 0, last = 0;

  [[nodiscard]] int length() const { return last - first; }
};

// The shorter the plateau, the more sudden and great the flood must be, or it may be a mere narrowing.
bool ends_in_flood(const std::vector<std::int64_t>& counts, Plateau plateau) {
  const auto multiplies = [&](int times, int levels) {
    return counts[std::min<std::size_t>(plateau.last + levels, counts.size() - 1)] >= times * counts[plateau.last];
  };
  return (plateau.length() >= 3 * kStepsPerDecade / 4 && multiplies(2, kStepsPerDecade)) ||
         (plateau.length() >= kStepsPerDecade / 4 && multiplies(3, kStepsPerDecade / 3));
}

}  // namespace

std::vector<std::int64_t> voxels_by_level(const FluenceGrid& grid) {
  tbb::enumerable_thread_specific<std::array<std::int64_t, kLevels>> partial;
  const float peak = grid.peak();
  const Resistance most = encode_beta(kConducting * grid.source_beta());
  grid.for_each_slot([&](int slot) {
    std::array<std::int64_t, kLevels>& counts = partial.local();
    const float* fluence = grid.fluence()[slot];
    const Resistance* resistances = grid.resistances()[slot];
    for (int i = 0; i < kBrickCells && peak > 0; ++i) {
      if (resistances[i] > most || !(fluence[i] > static_cast<float>(kFaintestLight) * peak)) continue;
      const float level = std::ceil(std::log2(peak / fluence[i]) * (0.30103F * kStepsPerDecade));
      if (level < kLevels) ++counts[static_cast<int>(std::max(level, 0.0F))];
    }
  });
  std::vector<std::int64_t> counts(kLevels);
  for (const auto& part : partial) std::ranges::transform(part, counts, counts.begin(), std::plus());
  std::partial_sum(counts.begin(), counts.end(), counts.begin());
  return counts;
}

// Whatever lies behind a leak has a plateau of its own once it is full, and that one may never end. So a plateau that
// ends in a flood is preferred.
int plateau_level(const std::vector<std::int64_t>& counts) {
  constexpr std::int64_t kFewestVoxels = 64;  // Round a seed the count stands still for want of voxels.
  const auto count = static_cast<int>(counts.size());
  Plateau longest{count - 1, count - 1};
  Plateau longest_before_flood;
  for (Plateau plateau; plateau.first < count; ++plateau.first) {
    if (counts[plateau.first] < std::min(kFewestVoxels, counts.back())) continue;
    while (plateau.last + 1 < count && 5 * counts[plateau.last + 1] <= 6 * counts[plateau.first]) ++plateau.last;
    if (plateau.length() >= longest.length()) longest = plateau;
    if (ends_in_flood(counts, plateau) && plateau.length() >= longest_before_flood.length())
      longest_before_flood = plateau;
  }
  const Plateau chosen = longest_before_flood.length() > 0 ? longest_before_flood : longest;
  // Its flattest part, and of equals the faintest.
  const int reach = std::min(kStepsPerDecade / 4, chosen.length() / 2);
  const auto growth = [&](int level) { return counts[level + reach] - counts[level - reach]; };
  int best = chosen.last - reach;
  for (int level = best; level >= chosen.first + reach; --level) {
    if (growth(level) < growth(best)) best = level;
  }
  return best;
}

Structure::Structure(const FluenceGrid& grid, std::optional<double> threshold)
    : layout_(grid.medium().scan().layout()),
      slots_(grid.slots()),
      threshold_(threshold ? *threshold
                           : std::pow(10.0, -1.0 * plateau_level(voxels_by_level(grid)) / kStepsPerDecade)) {
  shares_.grow(slots_.count());
  const auto least_fluence = std::max(static_cast<float>(threshold_ * grid.peak()), 1e-30F);
  const Resistance most = encode_beta(kConducting * grid.source_beta());
  grid.for_each_slot([&](int slot) {
    const float* fluence = grid.fluence()[slot];
    const Resistance* resistances = grid.resistances()[slot];
    std::uint8_t* shares = shares_[slot];
    for (int i = 0; i < kBrickCells; ++i) {
      // What conducts but is dark is decided: the edge is never taken out through it.
      if (resistances[i] <= most && resistances[i] != kWall) shares[i] = fluence[i] >= least_fluence ? 255 : 1;
    }
  });
  if (grid.medium().edge_layers() > 0) reach_true_edge(grid.medium(), kConducting * grid.source_beta());
  for_each_voxel([&](Int3) { ++voxel_count_; });
}

std::uint8_t& Structure::share_at(Int3 voxel) {
  Cell cell = slots_.cell_at(voxel);
  if (cell.slot == 0) {
    cell.slot = slots_.add(brick_holding(voxel));
    shares_.grow(slots_.count());
  }
  return shares_[cell];
}

// Climbs the walls from the lit voxels, and never goes down their far side.
void Structure::reach_true_edge(const Conductivity& medium, float least_beta) {
  const auto code_of = [&](Int3 voxel) { return static_cast<std::uint8_t>(1.5F + 254 * medium.share_inside(voxel)); };
  std::vector<Int3> layer;
  for_each_voxel([&](Int3 voxel) {
    const Cell cell = slots_.cell_at(voxel);
    for (int face = 0; face < 6; ++face) {
      if (shares_[slots_.across(cell, face)] >= kHalf) continue;
      layer.push_back(voxel);
      return;
    }
  });
  for (const Int3 voxel : layer) share_at(voxel) = std::max<std::uint8_t>(code_of(voxel), kHalf + 16);
  for (int remaining = medium.edge_layers(); remaining >= 0; --remaining) {
    for (const Int3 from : std::exchange(layer, {})) {
      const float depth = medium.depth(from);
      for (const Int3 step : kFaceSteps) {
        const Int3 voxel = from + step;
        if (!is_within(voxel, layout_.size) || share_at(voxel) != 0) continue;
        if (medium.depth(voxel) < depth || medium.beta(voxel) >= least_beta) continue;
        const std::uint8_t share = remaining > 0 ? code_of(voxel) : std::min<std::uint8_t>(code_of(voxel), kHalf - 16);
        share_at(voxel) = share;
        if (share >= kHalf) layer.push_back(voxel);
      }
    }
  }
}

double Structure::millilitres() const {
  return static_cast<double>(voxel_count_) * std::abs(layout_.world_from_voxel.determinant()) / 1000;
}

Mesh Structure::surface() const {
  if (voxel_count_ == 0) return {};
  Int3 low = layout_.size;
  Int3 high;
  for_each_voxel([&](Int3 voxel) {
    low = min(low, voxel);
    high = max(high, voxel);
  });
  low = max(low - Int3::all(1), Int3{});
  const ScanLayout crop{.size = min(high + Int3::all(2), layout_.size) - low,
                        .world_from_voxel = layout_.world_from_voxel * Affine::translation(low.as<double>())};
  auto codes = std::make_unique<std::uint8_t[]>(crop.voxel_count());
  for (int slot = 1; slot < slots_.count(); ++slot) {
    const Int3 origin = slots_.brick(slot) * kBrickEdge;
    for_each_place(max(origin, low), min(origin + Int3::all(kBrickEdge), low + crop.size) - Int3::all(1),
                   [&](Int3 voxel) { codes[crop.index_of(voxel - low)] = shares_[slot][cell_holding(voxel)]; });
  }
  return isosurface(Scan(crop, std::move(codes)), kHalf - 0.5, kSmoothingRounds);
}

}  // namespace sfumato::diffusion
