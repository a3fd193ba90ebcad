#include "field/traversal.h"

#include <algorithm>

namespace sfumato {
namespace {

class Traversal {
 public:
  Traversal(const Field& field, const RayBounds& rays, std::vector<Interval>& found)
      : nodes_(field.hierarchy()), origins_(rays.origins), found_(found) {
    const auto reciprocal = [](double d) { return 1 / (std::abs(d) < 1e-100 ? 1e-100 : d); };
    for (int axis = 0; axis < 3; ++axis) {
      per_low_[axis] = reciprocal(rays.directions.low[axis]);
      per_high_[axis] = reciprocal(rays.directions.high[axis]);
    }
  }

  void visit(int index, Interval range) {
    const Field::Node& node = nodes_[index];
    for (int axis = 0; axis < 3; ++axis) {
      // The rays' low side must be below the node's high side, and their high side above its low one.
      const double a = (node.high[axis] - origins_.low[axis]) * per_low_[axis];
      const double b = (node.low[axis] - origins_.high[axis]) * per_high_[axis];
      range = range.within(per_low_[axis] > 0 ? Interval{-kInfinity, a} : Interval{a, kInfinity});
      range = range.within(per_high_[axis] > 0 ? Interval{b, kInfinity} : Interval{-kInfinity, b});
    }
    if (range.empty() || (range.near >= latest_.near && range.far <= latest_.far)) return;
    if (node.second_child == 0) {
      if (!latest_.empty() && range.near <= latest_.far && range.far >= latest_.near) {
        found_.back() = {std::min(range.near, latest_.near), std::max(range.far, latest_.far)};
      } else {
        found_.push_back(range);
      }
      latest_ = found_.back();
      return;
    }
    visit(index + 1, range);
    visit(node.second_child, range);
  }

 private:
  std::span<const Field::Node> nodes_;
  Box origins_;
  Vec3 per_low_, per_high_;
  std::vector<Interval>& found_;
  Interval latest_{kInfinity, -kInfinity};  // Nodes within it have nothing to add.
};

}  // namespace

void find_occupied_intervals(const Field& field, const RayBounds& rays, Interval range, double margin,
                             std::vector<Interval>& intervals) {
  if (field.empty()) return;
  const std::size_t first = intervals.size();
  Traversal(field, rays, intervals).visit(0, range);
  std::ranges::sort(std::span(intervals).subspan(first), {}, &Interval::near);
  std::size_t end = first;
  for (std::size_t i = first; i < intervals.size(); ++i) {
    const Interval widened = range.within({intervals[i].near - margin, intervals[i].far + margin});
    if (end > first && widened.near <= intervals[end - 1].far) {
      intervals[end - 1].far = std::max(intervals[end - 1].far, widened.far);
    } else {
      intervals[end++] = widened;
    }
  }
  intervals.resize(end);
}

}  // namespace sfumato
