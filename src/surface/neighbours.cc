// Joins fragments into surfaces across the cells of a window, and measures how those surfaces curve.

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "surface/neighbours.cc"
#include <hwy/foreach_target.h>

#include "surface/fragments-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

namespace {

constexpr int kPaddedCells = kWindowCells + kWindowSide + 16;
constexpr float kNoPart = -1;

// The nth fragment of each cell. A vector then holds neighbouring cells, and the next cells are an unaligned load away.
struct alignas(64) Level {
  float part[kPaddedCells];
  float per_width[kPaddedCells];  // Of a pixel.
  float offset[3][kPaddedCells];
  float normal[3][kPaddedCells];
  std::int32_t fragment[kPaddedCells];
};

struct Candidates {
  Float part, per_width;
  Float3 offset, normal;
  Int fragment;

  HWY_INLINE Candidates(const Level& level, int cell)
      : part(load(level.part + cell)),
        per_width(load(level.per_width + cell)),
        offset{load(level.offset[0] + cell), load(level.offset[1] + cell), load(level.offset[2] + cell)},
        normal{load(level.normal[0] + cell), load(level.normal[1] + cell), load(level.normal[2] + cell)},
        fragment(load(level.fragment + cell)) {}
};

// The step is measured along the mean normal. It is then 0 on any plane or sphere, however steeply that is seen.
HWY_INLINE Float mismatch(const Candidates& a, const Candidates& b) {
  const Float step = dot(b.offset - a.offset, a.normal + b.normal) * a.per_width;
  const Float value = hn::MulAdd(step * step, splat(kStepWeight / 4), splat(1) - dot(a.normal, b.normal));
  return hn::IfThenElse(hn::And(a.part == b.part, a.part != splat(kNoPart)), value, splat(kHuge));
}

// The best match so far for one level of a vector of cells.
struct alignas(64) Match {
  Float mismatch;
  Int level;
  Int fragment;

  HWY_INLINE void consider(Float other_mismatch, int other_level, Int other_fragment) {
    const Mask better = other_mismatch < mismatch;
    mismatch = hn::IfThenElse(better, other_mismatch, mismatch);
    level = choose(better, splat_int(other_level), level);
    fragment = choose(better, other_fragment, fragment);
  }
};

class Search {
 public:
  void run(std::span<const Bucket> buckets, KBuffer& buffer) {
    counts_.fill(0);
    levels_used_ = 0;
    first_cell_ = kWindowCells;
    last_cell_ = 0;
    for (const Bucket& bucket : buckets) spread(bucket, buffer);
    for (int cell = first_cell_; cell <= last_cell_; cell += kLanes) {
      const int levels = levels_at(cell);
      if (levels == 0) continue;
      match(cell, levels, cell + 1, buffer.neighbours[KBuffer::kRight], buffer.neighbours[KBuffer::kLeft]);
      match(cell, levels, cell + kWindowSide, buffer.neighbours[KBuffer::kBelow], buffer.neighbours[KBuffer::kAbove]);
    }
  }

 private:
  using Links = KBuffer::Each<std::int32_t>;

  void spread(const Bucket& bucket, KBuffer& buffer) {
    for (int i = bucket.first; i < bucket.end || i % Bucket::kAlignment != 0; i += kLanes) {
      for (Links& links : buffer.neighbours) store(hn::Iota(kInts, i), &links[i]);
    }
    for (int i = bucket.first; i < bucket.end; ++i) {
      const int cell = buffer.cell[i];
      first_cell_ = std::min(first_cell_, cell);
      last_cell_ = std::max(last_cell_, cell);
      const int number = counts_[cell]++;
      if (HWY_UNLIKELY(number == levels_used_)) add_level();
      Level& level = levels_[number];
      level.part[cell] = static_cast<float>(bucket.part);
      level.per_width[cell] = 1 / (buffer.pixel_size + buffer.depth[i] * buffer.pixel_growth);
      level.fragment[cell] = i;
#pragma GCC unroll 3
      for (int axis = 0; axis < 3; ++axis) {
        level.offset[axis][cell] = buffer.offset[axis][i];
        level.normal[axis][cell] = buffer.normal[axis][i];
      }
    }
  }

  void add_level() {
    if (levels_used_ == std::ssize(levels_)) {
      levels_.emplace_back();
      here_.emplace_back();
      there_.emplace_back();
    }
    std::ranges::fill(levels_[levels_used_++].part, kNoPart);
  }

  [[nodiscard]] HWY_INLINE int levels_at(int cell) const {
    return hn::GetLane(hn::MaxOfLanes(kInts, load(&counts_[cell])));
  }

  HWY_INLINE void match(int cell, int levels, int next_cell, Links& onward, Links& back) {
    const int next_levels = levels_at(next_cell);
    if (next_levels == 0) return;
    const Match none{splat(kWorstMismatch), splat_int(0), splat_int(-1)};
    for (int j = 0; j < next_levels; ++j) there_[j] = none;
    for (int i = 0; i < levels; ++i) {
      const Candidates own(levels_[i], cell);
      Match best = none;
      for (int j = 0; j < next_levels; ++j) {
        const Candidates other(levels_[j], next_cell);
        const Float value = mismatch(own, other);
        best.consider(value, j, other.fragment);
        there_[j].consider(value, i, own.fragment);
      }
      here_[i] = best;
    }
    for (int i = 0; i < levels; ++i) link(load(levels_[i].fragment + cell), here_[i], there_, onward);
    for (int j = 0; j < next_levels; ++j) link(load(levels_[j].fragment + next_cell), there_[j], here_, back);
  }

  // The reverse check. Without it, a surface that ends would be joined to whatever else its part has in the next cell.
  static HWY_INLINE void link(Int fragment, const Match& match, const std::vector<Match>& others, Links& links) {
    const Int index = match.level * splat_int(sizeof(Match) / sizeof(float)) + hn::Iota(kInts, 0);
    const Float reverse = gather(reinterpret_cast<const float*>(others.data()), index);
    const Mask mutual =
        hn::And(match.mismatch < splat(kWorstMismatch), match.mismatch <= reverse + splat(kReverseLeeway));
    const Int spare = hn::Iota(kInts, static_cast<int>(links.size()) - kLanes);
    hn::ScatterIndex(match.fragment, kInts, links.data(), choose(mutual, fragment, spare));
  }

  std::array<std::int32_t, kPaddedCells> counts_{};
  std::vector<Level> levels_;
  std::vector<Match> here_, there_;  // By level.
  int levels_used_ = 0;
  int first_cell_ = 0;
  int last_cell_ = 0;
};

// How a surface changes from one pixel to the next along a row or a column.
struct Slope {
  Float3 position;  // In widths of a pixel.
  Float3 normal;
  Mask whole;  // Where both neighbours are there...
  Mask lost;   // ...and where neither is.
};

HWY_INLINE Slope slope_between(const KBuffer& buffer, int first, KBuffer::Side onward, KBuffer::Side back,
                               Float per_width) {
  const Int self = hn::Iota(kInts, first);
  const Int after = load(&buffer.neighbours[onward][first]);
  const Int before = load(&buffer.neighbours[back][first]);
  const Mask whole = hn::Not(hn::Or(same(after, self), same(before, self)));
  const Float share = hn::IfThenElse(whole, splat(0.5F), splat(1));
  return {(gather(buffer.offset, after) - gather(buffer.offset, before)) * (share * per_width),
          (gather(buffer.normal, after) - gather(buffer.normal, before)) * share, whole, same(after, before)};
}

}  // namespace

void link_fragments(std::span<const Bucket> buckets, KBuffer& buffer) {
  thread_local Search search;
  search.run(buckets, buffer);
}

// Half the trace of the shape operator, from the two fundamental forms.
void measure_curvature(const Bucket& bucket, KBuffer& buffer) {
  for (int i = bucket.first; i < bucket.end || i % Bucket::kAlignment != 0; i += kLanes) {
    const Float per_width = reciprocal(pixel_width(buffer, load(&buffer.depth[i])));
    const Slope x = slope_between(buffer, i, KBuffer::kRight, KBuffer::kLeft, per_width);
    const Slope y = slope_between(buffer, i, KBuffer::kBelow, KBuffer::kAbove, per_width);
    const Float xx = hn::IfThenElse(x.lost, splat(1), dot(x.position, x.position));
    const Float yy = hn::IfThenElse(y.lost, splat(1), dot(y.position, y.position));
    const Float xy = dot(x.position, y.position);
    const Float twist = dot(x.normal, y.position) + dot(y.normal, x.position);
    const Float trace = dot(x.normal, x.position) * yy + dot(y.normal, y.position) * xx - twist * xy;
    const Float area_squared = hn::Max(hn::MulSub(xx, yy, xy * xy), splat(0.25F));
    store(trace * reciprocal(area_squared) * (per_width * splat(0.5F)), &buffer.curvature[i]);

    // Near a contour, the square of n.v is in proportion to the distance from it.
    const Float3 eye = toward_eye(buffer, i);
    const Float along_x = dot(x.normal, eye);
    const Float along_y = dot(y.normal, eye);
    const Float per_slope = reciprocal_sqrt(hn::MulAdd(along_x, along_x, hn::MulAdd(along_y, along_y, splat(1e-12F))));
    const Float distance = hn::Abs(dot(load(buffer.normal, i), eye)) * per_slope * splat(0.5F);
    store(hn::IfThenElse(hn::And(x.whole, y.whole), distance, splat(-1)), &buffer.pixels_to_contour[i]);
  }
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sfumato {

HWY_EXPORT(link_fragments);
HWY_EXPORT(measure_curvature);

void find_neighbours(std::span<const Bucket> buckets, KBuffer& buffer) {
  HWY_DYNAMIC_DISPATCH(link_fragments)(buckets, buffer);
}

void find_curvature(const Bucket& bucket, KBuffer& buffer) { HWY_DYNAMIC_DISPATCH(measure_curvature)(bucket, buffer); }

}  // namespace sfumato
#endif
