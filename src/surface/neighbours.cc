// Joins fragments into surfaces across the cells of a window, and measures how those surfaces curve.

#include <algorithm>
#include <memory>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "surface/neighbours.cc"
#include <hwy/foreach_target.h>

#include "surface/fragments-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

namespace {

constexpr int kPaddedCells = kWindowCells + 3 * 16;
constexpr std::int32_t kNone = -1;
constexpr std::array<int, 4> kCellSteps{1, -1, kWindowSide, -kWindowSide};  // For each KBuffer::Side.

// The nth fragment of each cell. A vector then holds neighbouring cells, and the next cells are one load away.
struct alignas(64) Level {
  std::int32_t fragment[kPaddedCells];
  float depth[kPaddedCells];
  float normal[3][kPaddedCells];
  std::int32_t part[kPaddedCells];  // Only in a search through many buckets.
  // The best match on each side.
  float mismatch[4][kPaddedCells];
  std::int32_t match[4][kPaddedCells];  // Its level.

  [[nodiscard]] HWY_INLINE Float3 normal_at(int cell) const {
    return {load(normal[0] + cell), load(normal[1] + cell), load(normal[2] + cell)};
  }
};

// The neighbours on one side, or the fragments themselves where they have none.
struct Neighbour {
  Float depth;
  Float3 normal;
  Float found;  // 1 or 0.
};

// How a surface changes from one pixel to the next along a row or a column.
struct Slope {
  Float3 position;  // In widths of a pixel.
  Float3 normal;
  Float neighbours;
};

// From one cell's ray to the next one's, along a row or a column.
HWY_INLINE RayPacket ray_step(const KBuffer& buffer, int axis) {
  const auto column = [axis](const AffineF& a) { return Vec3f{a.rows[0][axis], a.rows[1][axis], a.rows[2][axis]}; };
  return {splat(column(buffer.origin_from_place)), splat(column(buffer.direction_from_place))};
}

class Search {
 public:
  void run(std::span<const Bucket> buckets, bool keep_neighbours, KBuffer& buffer) {
    counts_.fill(0);
    levels_used_ = 0;
    mixed_ = buckets.size() > 1;
    keep_neighbours_ = keep_neighbours;
    Int least = splat_int(kWindowCells);
    Int most = splat_int(0);
    for (const Bucket& bucket : buckets) {
      spread(bucket, buffer);
      for (int i = bucket.first; i < bucket.end; i += kLanes) {
        least = hn::Min(least, load(&buffer.cell[i]));
        most = hn::Max(most, load(&buffer.cell[i]));
        for (int side = 0; side < 4 && keep_neighbours; ++side) store(hn::Iota(kInts, i), &buffer.neighbours[side][i]);
      }
    }
    const int first_row = hn::GetLane(hn::MinOfLanes(kInts, least)) / kWindowSide;
    const int last_cell = hn::GetLane(hn::MaxOfLanes(kInts, most));
    for (int cell = first_row * kWindowSide / kLanes * kLanes; cell <= last_cell; cell += kLanes) match(cell, buffer);
    const int inset = kMostBorder + 1 - std::max(buffer.border, 1);
    for (int row = std::max(first_row, inset); row <= std::min(last_cell / kWindowSide, kWindowSide - 1 - inset);
         ++row) {
      for (int column = inset; column < kWindowSide - inset; column += kLanes) {
        measure(row * kWindowSide + std::min(column, kWindowSide - inset - kLanes), buffer);
      }
    }
  }

 private:
  void spread(const Bucket& bucket, const KBuffer& buffer) {
    const std::int32_t* __restrict cells = buffer.cell.data();
    const float* __restrict depths = buffer.depth.data();
    const float* __restrict normals[3]{buffer.normal[0].data(), buffer.normal[1].data(), buffer.normal[2].data()};
    Level* levels = levels_.data();
    for (int i = bucket.first, end = bucket.end, used = levels_used_; i < end; ++i) {
      const int cell = cells[i];
      const int number = counts_[cell]++;
      if (HWY_UNLIKELY(number == used)) {
        levels = add_level();
        ++used;
      }
      Level& level = levels[number];
      level.fragment[cell] = i;
      level.depth[cell] = depths[i];
      level.normal[0][cell] = normals[0][i];
      level.normal[1][cell] = normals[1][i];
      level.normal[2][cell] = normals[2][i];
      if (mixed_) level.part[cell] = bucket.part;
    }
  }

  HWY_NOINLINE Level* add_level() {
    if (levels_used_ == std::ssize(levels_)) levels_.emplace_back();
    ++levels_used_;
    return levels_.data();
  }

  [[nodiscard]] HWY_INLINE Mask holds(int cell, int level) const {
    return hn::RebindMask(kFloats, load(&counts_[cell]) > splat_int(level));
  }

  // Finds the best matches between a vector of cells and those to the right and below, both ways.
  HWY_INLINE void match(int cell, const KBuffer& buffer) {
    if (!any(holds(cell, 0))) return;
    const Float3 direction = rays_through(buffer, hn::Iota(kInts, cell)).direction;
#pragma GCC unroll 2
    for (int axis = 0; axis < 2; ++axis) {
      const int onward = 2 * axis;
      const int back = onward + 1;
      const int next = cell + kCellSteps[onward];
      const RayPacket step = ray_step(buffer, axis);
      for (int i = 0; any(holds(cell, i)); ++i) {
        Level& own = levels_[i];
        const Float depth = load(own.depth + cell);
        const Float3 normal = own.normal_at(cell);
        const Float per_width = reciprocal(pixel_width(buffer, depth));
        Float best = splat(kWorstMismatch);
        Int best_level = splat_int(kNone);
        for (int j = 0; any(holds(next, j)); ++j) {
          Level& other = levels_[j];
          const Float other_depth = load(other.depth + next);
          const Float3 other_normal = other.normal_at(next);
          // The step is measured along the mean normal. It is then 0 on a plane or a sphere, however steeply seen.
          const Float rise =
              dot(mul_add(direction, other_depth - depth, step.at(other_depth)), normal + other_normal) * per_width;
          const Float mismatch = hn::MulAdd(rise * rise, splat(kStepWeight / 4), splat(1) - dot(normal, other_normal));
          Mask both = hn::And(holds(cell, i), holds(next, j));
          if (mixed_) both = hn::And(both, same(load(own.part + cell), load(other.part + next)));
          const Mask better = hn::And(both, mismatch < best);
          best = hn::IfThenElse(better, mismatch, best);
          best_level = choose(better, splat_int(j), best_level);
          const Float others_best = i == 0 ? splat(kWorstMismatch) : load(other.mismatch[back] + next);
          const Mask better_back = hn::And(both, mismatch < others_best);
          store(hn::IfThenElse(better_back, mismatch, others_best), other.mismatch[back] + next);
          store(choose(better_back, splat_int(i), i == 0 ? splat_int(kNone) : load(other.match[back] + next)),
                other.match[back] + next);
        }
        store(best, own.mismatch[onward] + cell);
        store(best_level, own.match[onward] + cell);
      }
    }
  }

  // With the reverse check. Without it, a surface that ends would be joined to whatever else its part has there.
  HWY_INLINE Neighbour neighbour(const Level& own, int cell, int side, const Neighbour& self, Int fragment,
                                 KBuffer& buffer) const {
    const int next = cell + kCellSteps[side];
    const Int match = load(own.match[side] + cell);
    const Float least = load(own.mismatch[side] + cell) - splat(kReverseLeeway);
    Neighbour found = self;
    Int link = fragment;
    for (int j = 0; any(holds(next, j)); ++j) {
      const Level& other = levels_[j];
      const Mask mutual =
          hn::And(hn::And(holds(next, j), same(match, splat_int(j))), least <= load(other.mismatch[side ^ 1] + next));
      found = {hn::IfThenElse(mutual, load(other.depth + next), found.depth),
               choose(mutual, other.normal_at(next), found.normal), hn::IfThenElse(mutual, splat(1), found.found)};
      if (keep_neighbours_) link = choose(mutual, load(other.fragment + next), link);
    }
    if (keep_neighbours_) hn::ScatterIndex(link, kInts, buffer.neighbours[side].data(), fragment);
    return found;
  }

  // Half the trace of the shape operator, from the two fundamental forms.
  HWY_INLINE void measure(int cell, KBuffer& buffer) const {
    if (!any(holds(cell, 0))) return;
    const Float3 direction = rays_through(buffer, hn::Iota(kInts, cell)).direction;
    const Float3 view = with_unit_length(direction);
    const Int spare = hn::Iota(kInts, static_cast<int>(buffer.cell.size()) - kLanes);
    for (int i = 0; any(holds(cell, i)); ++i) {
      const Level& own = levels_[i];
      const Int fragment = choose(holds(cell, i), load(own.fragment + cell), spare);
      const Neighbour self{load(own.depth + cell), own.normal_at(cell), zero()};
      const Float per_width = reciprocal(pixel_width(buffer, self.depth));
      Slope slopes[2];
#pragma GCC unroll 2
      for (int axis = 0; axis < 2; ++axis) {
        const Neighbour after = neighbour(own, cell, 2 * axis, self, fragment, buffer);
        const Neighbour before = neighbour(own, cell, 2 * axis + 1, self, fragment, buffer);
        const RayPacket step = ray_step(buffer, axis);
        const Float count = after.found + before.found;
        const Float3 across = mul_add(step.direction, hn::MulAdd(after.found, after.depth, before.found * before.depth),
                                      step.origin * count);
        const Float share = hn::NegMulAdd(after.found * before.found, splat(0.5F), splat(1));
        slopes[axis] = {mul_add(direction, after.depth - before.depth, across) * (share * per_width),
                        (after.normal - before.normal) * share, count};
      }
      const auto& [x, y] = slopes;
      const Float xx = hn::IfThenElse(x.neighbours == zero(), splat(1), dot(x.position, x.position));
      const Float yy = hn::IfThenElse(y.neighbours == zero(), splat(1), dot(y.position, y.position));
      const Float xy = dot(x.position, y.position);
      const Float twist = dot(x.normal, y.position) + dot(y.normal, x.position);
      const Float trace = dot(x.normal, x.position) * yy + dot(y.normal, y.position) * xx - twist * xy;
      const Float area_squared = hn::Max(hn::MulSub(xx, yy, xy * xy), splat(0.25F));
      hn::ScatterIndex(trace * reciprocal(area_squared) * (per_width * splat(0.5F)), kFloats, buffer.curvature.data(),
                       fragment);

      // Near a contour, the square of n.v is in proportion to the distance from it.
      const Float along_x = dot(x.normal, view);
      const Float along_y = dot(y.normal, view);
      const Float per_slope =
          reciprocal_sqrt(hn::MulAdd(along_x, along_x, hn::MulAdd(along_y, along_y, splat(1e-12F))));
      const Float distance = hn::Abs(dot(self.normal, view)) * per_slope * splat(0.5F);
      hn::ScatterIndex(hn::IfThenElse(x.neighbours + y.neighbours == splat(4), distance, splat(-1)), kFloats,
                       buffer.pixels_to_contour.data(), fragment);
    }
  }

  std::array<std::int32_t, kPaddedCells> counts_{};
  std::vector<Level> levels_;
  int levels_used_ = 0;
  bool mixed_ = false;
  bool keep_neighbours_ = false;
};

}  // namespace

void measure_curvature(std::span<const Bucket> buckets, bool keep_neighbours, KBuffer& buffer) {
  thread_local const auto search = std::make_unique<Search>();
  search->run(buckets, keep_neighbours, buffer);
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sfumato {

HWY_EXPORT(measure_curvature);

void find_curvature(std::span<const Bucket> buckets, bool keep_neighbours, KBuffer& buffer) {
  HWY_DYNAMIC_DISPATCH(measure_curvature)(buckets, keep_neighbours, buffer);
}

}  // namespace sfumato
#endif
