#include "field/field.h"

#include <tbb/parallel_for.h>
#include <tbb/parallel_sort.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <limits>

#include "core/error.h"

namespace sfumato {
namespace {

// What one brick adds to the summary. Its repeated far faces belong to its neighbours.
struct Tally {
  int occupied = 0;
  float sum = 0;
  float sum_of_squares = 0;  // Relative to the brick's greatest value, so that it cannot overflow.
  Field::Node box;           // Round the cells that are not all 0.
};

void check_limits(const std::vector<Int3>& places) {
  Box box;
  for (const Int3& place : places) box.include(place.as<double>() * kBrickCells);
  if (greatest(box.size()) > kMaxFieldExtent) {
    refuse("the grid spans {:.0f} voxels, and the limit is {}; crop it or split it into several volumes",
           greatest(box.size()), kMaxFieldExtent);
  }
  if (greatest(max(abs(box.low), abs(box.high))) > 8 * kMaxFieldExtent) {
    refuse("the grid has voxel indices beyond {}; move it with its transform instead", 8 * kMaxFieldExtent);
  }
  if (places.size() > kMaxFieldBricks) {
    refuse("the grid has {} blocks of 8x8x8 voxels, and the limit is {}; resample it", places.size(), kMaxFieldBricks);
  }
}

void sort_unique(std::vector<Int3>& places) {
  tbb::parallel_sort(places.begin(), places.end());
  places.erase(std::unique(places.begin(), places.end()), places.end());
}

// A voxel on a brick's near face also shapes the cells of the brick before it.
void add_near_neighbours(std::vector<Int3>& places) {
  for (const Int3 step : {Int3{1, 0, 0}, Int3{0, 1, 0}, Int3{0, 0, 1}}) {
    std::vector<Int3> shifted = places;
    for (Int3& place : shifted) place = place - step;
    std::vector<Int3> both;
    both.reserve(places.size() + places.size() / 2);
    std::ranges::set_union(places, shifted, std::back_inserter(both));
    places = std::move(both);
  }
}

Tally tally_brick(const Field::Brick& brick, std::span<const float, kBrickPoints> values) {
  Tally tally;
  Triple<unsigned> used;  // A bit for each plane that has a value above 0.
  const float unit = 1 / brick.greatest;
  for (int z = 0; z < kBrickSide; ++z) {
    for (int y = 0; y < kBrickSide; ++y) {
      const float* row = &values[point_in_brick(0, y, z)];
      unsigned bits = 0;
      for (int x = 0; x < kBrickSide; ++x) bits |= static_cast<unsigned>(row[x] > 0) << x;
      if (bits == 0) continue;
      used = {used.x | bits, used.y | 1U << y, used.z | 1U << z};
      if (y == kBrickCells || z == kBrickCells) continue;
      tally.occupied += std::popcount(bits & 0xFFU);
      float sum = 0;
      float sum_of_squares = 0;
      for (int x = 0; x < kBrickCells; ++x) {
        sum += row[x] * unit;
        sum_of_squares += row[x] * unit * (row[x] * unit);
      }
      tally.sum += sum;
      tally.sum_of_squares += sum_of_squares;
    }
  }
  for (int axis = 0; axis < 3; ++axis) {
    const int first = brick.place[axis] * kBrickCells;
    tally.box.low[axis] = static_cast<float>(first + std::max(std::countr_zero(used[axis]) - 1, 0));
    tally.box.high[axis] = static_cast<float>(first + std::min<int>(std::bit_width(used[axis]), kBrickCells));
  }
  return tally;
}

// Splits at the middle of the longest side, which keeps far-apart clumps in separate nodes.
void build_hierarchy(std::span<Field::Node> boxes, std::vector<Field::Node>& nodes) {
  Field::Node node = boxes.front();
  for (const Field::Node& box : boxes) node = {min(node.low, box.low), max(node.high, box.high)};
  const std::size_t index = nodes.size();
  nodes.push_back(node);
  const int axis = main_axis(node.high - node.low);
  if (node.high[axis] - node.low[axis] <= 2 * kBrickCells) return;
  const auto second = std::partition(boxes.begin(), boxes.end(), [&](const Field::Node& box) {
    return box.low[axis] + box.high[axis] < node.low[axis] + node.high[axis];
  });
  build_hierarchy({boxes.begin(), second}, nodes);
  nodes[index].second_child = static_cast<int>(nodes.size());
  build_hierarchy({second, boxes.end()}, nodes);
}

}  // namespace

Field::Field(std::vector<Int3> places, const Fill& fill) {
  if (places.empty()) return;
  sort_unique(places);
  check_limits(places);
  add_near_neighbours(places);

  // Slots that stay unused are never touched, and so take no memory. One spare lets kernels read past the last brick.
  pool_ = std::make_unique_for_overwrite<std::uint16_t[]>((places.size() + 2) * kBrickPoints);
  std::fill_n(pool_.get(), kBrickPoints, 0);
  std::atomic<std::uint32_t> next_slot = 1;
  std::vector<Brick> bricks(places.size());
  std::vector<Tally> tallies(places.size());
  tbb::parallel_for(std::size_t{0}, places.size(), [&](std::size_t i) {
    std::array<float, kBrickPoints> values{};
    fill(places[i] * kBrickCells, values);
    Brick brick{places[i], std::numeric_limits<float>::max(), 0};
    for (float& value : values) {
      value = value > 1e-30F && value <= std::numeric_limits<float>::max() ? value : 0;
      brick.least = std::min(brick.least, value);
      brick.greatest = std::max(brick.greatest, value);
    }
    if (brick.greatest == 0) return;
    tallies[i] = tally_brick(brick, values);
    if (brick.step() >= std::numeric_limits<float>::min()) {
      brick.slot = next_slot++;
      std::uint16_t* codes = pool_.get() + std::size_t{brick.slot} * kBrickPoints;
      const float per_step = 1 / brick.step();
      for (int p = 0; p < kBrickPoints; ++p) {
        codes[p] = static_cast<std::uint16_t>(std::min((values[p] - brick.least) * per_step + 0.5F, 65535.0F));
      }
    }
    bricks[i] = brick;
  });

  std::vector<Node> boxes;
  double sum_of_squares = 0;
  for (std::size_t i = 0; i < bricks.size(); ++i) {
    const double unit = bricks[i].greatest;
    if (unit == 0) continue;
    bricks_.push_back(bricks[i]);
    boxes.push_back(tallies[i].box);
    summary_.occupied_voxels += tallies[i].occupied;
    summary_.sum += tallies[i].sum * unit;
    summary_.greatest = std::max(summary_.greatest, unit);
    sum_of_squares += tallies[i].sum_of_squares * unit * unit;
  }
  if (bricks_.empty()) return;
  summary_.typical = summary_.sum > 0 ? sum_of_squares / summary_.sum : summary_.greatest;
  build_hierarchy(boxes, hierarchy_);
  summary_.bounds = {hierarchy_[0].low.as<double>(), hierarchy_[0].high.as<double>()};

  table_.assign(std::bit_ceil(bricks_.size() * 4), -1);
  for (std::size_t b = 0; b < bricks_.size(); ++b) {
    std::size_t i = hash(bricks_[b].place);
    while (table_[i & (table_.size() - 1)] >= 0) ++i;
    table_[i & (table_.size() - 1)] = static_cast<int>(b);
  }
}

float Field::at(Int3 voxel) const {
  const Brick* brick = find(brick_of(voxel));
  if (brick == nullptr) return 0;
  const std::uint16_t code = codes(*brick)[point_in_brick(voxel.x & 7, voxel.y & 7, voxel.z & 7)];
  return brick->least + brick->step() * static_cast<float>(code);
}

double Field::sample(Vec3 index) const {
  const bool inside = least(index - summary_.bounds.low) > 0 && least(summary_.bounds.high - index) > 0;
  if (!inside) return 0;
  const Int3 cell = floor_to_int(index);
  const Brick* brick = find(brick_of(cell));
  if (brick == nullptr) return 0;
  if (brick->slot == 0) return brick->least;
  const Vec3 f = index - cell.as<double>();
  const std::uint16_t* corner = codes(*brick) + point_in_brick(cell.x & 7, cell.y & 7, cell.z & 7);
  const auto edge = [&](int y, int z) {
    const std::uint16_t* ends = corner + point_in_brick(0, y, z);
    return ends[0] + (ends[1] - ends[0]) * f.x;
  };
  const auto face = [&](int z) { return edge(0, z) * (1 - f.y) + edge(1, z) * f.y; };
  return brick->least + brick->step() * (face(0) * (1 - f.z) + face(1) * f.z);
}

}  // namespace sfumato
