// Reads a scan's codes.

#include <climits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/scan/scan_codes.cc"
#include <hwy/foreach_target.h>

#include "render/scan/scan_codes-inl.h"
#include "scan/codes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

namespace {

// Reads four bytes for each code, from further back where those would pass the end of the scan.
template <class Code>
HWY_INLINE Float gather_codes(const Code* base, Int index, std::ptrdiff_t codes_left) {
  if constexpr (std::is_same_v<Code, float>) {
    return gather(base, index);
  } else {
    const Int wanted = hn::ShiftLeft<sizeof(Code) - 1>(index);
    const auto last = static_cast<int>(std::min<std::ptrdiff_t>(codes_left * sizeof(Code) - 4, INT_MAX));
    const Int read = hn::Min(wanted, hn::Set(kInts, last));
    const Int word = hn::GatherOffset(kInts, reinterpret_cast<const std::int32_t*>(base), read);
    const Int code = hn::And(word >> hn::ShiftLeft<3>(wanted - read), hn::Set(kInts, std::numeric_limits<Code>::max()));
    return hn::ConvertTo(kFloats, code);
  }
}

template <class Code>
class WindowReader {
 public:
  HWY_INLINE WindowReader(const ScanLayout& layout, const Code* codes, const ScanWindow& where)
      : above_weight_(where.above_weight), columns_(where.size[0]), rows_(where.size[1]) {
    const Triple<std::ptrdiff_t> strides{1, layout.size.x, static_cast<std::ptrdiff_t>(layout.size.x) * layout.size.y};
    plane_stride_ = strides[where.axis];
    std::ptrdiff_t offset = where.below * plane_stride_;
    for (int side = 0; side < 2; ++side) {
      const int other = where.sides[side];
      const int start = std::clamp(where.first[side], 0, layout.size[other] - 1);
      strides_[side] = strides[other];
      lead_[side] = where.first[side] - start;
      last_[side] = std::clamp(where.first[side] + where.size[side] - 1, 0, layout.size[other] - 1) - start;
      offset += start * strides[other];
    }
    base_ = codes + offset;
    codes_left_ = strides.z * layout.size.z - offset;
    can_gather_ = kLanes >= 8 && strides.z >= 4 && strides.z < INT_MAX / (8 * kMaxWindowSide);
  }

  HWY_INLINE CodeRange fill(float* window) const {
    const bool whole_rows = strides_[0] == 1 && lead_[0] == 0 && last_[0] == columns_ - 1;
    const std::ptrdiff_t reach = last_[1] * strides_[1] + (above_weight_ > 0 ? plane_stride_ : 0) + columns_ + kLanes;
    if (whole_rows && reach <= codes_left_) return fill_by_rows(window);
    return can_gather_ ? fill_by_gathers(window) : fill_by_cells(window);
  }

 private:
  // Each store runs over into the next row, which is written after it.
  HWY_INLINE CodeRange fill_by_rows(float* window) const {
    Float least = splat(kHuge);
    Float greatest = splat(-kHuge);
    for (int row = 0; row < rows_; ++row, window += columns_) {
      const Code* from = base_ + std::clamp(row + lead_[1], 0, last_[1]) * strides_[1];
      for (int i = 0; i < columns_; i += kLanes) {
        Float code = load_as_floats(kFloats, from + i);
        if (above_weight_ > 0)
          code = lerp(code, load_as_floats(kFloats, from + i + plane_stride_), splat(above_weight_));
        store(code, window + i);
        const Mask wanted = hn::FirstN(kFloats, std::min(columns_ - i, kLanes));
        least = hn::IfThenElse(wanted, hn::Min(least, code), least);
        greatest = hn::IfThenElse(wanted, hn::Max(greatest, code), greatest);
      }
    }
    return {least_lane(least), greatest_lane(greatest)};
  }

  HWY_INLINE CodeRange fill_by_gathers(float* window) const {
    Float least = splat(kHuge);
    Float greatest = splat(-kHuge);
    const Float per_column = splat(1 / static_cast<float>(columns_));
    const auto inside = [&](int side, Float at) HWY_ATTR {
      return to_int(clamp(at + splat(lead_[side]), zero(), splat(last_[side]))) *
             hn::Set(kInts, static_cast<int>(strides_[side]));
    };
    for (int i = 0; i < columns_ * rows_; i += kLanes) {
      const Float cell = hn::Iota(kFloats, 0) + splat(i);
      const Float row = hn::Floor((cell + splat(0.5F)) * per_column);
      const Int index = inside(0, hn::NegMulAdd(row, splat(columns_), cell)) + inside(1, row);
      Float code = gather_codes(base_, index, codes_left_);
      if (above_weight_ > 0) {
        code =
            lerp(code, gather_codes(base_ + plane_stride_, index, codes_left_ - plane_stride_), splat(above_weight_));
      }
      store(code, window + i);
      least = hn::Min(least, code);
      greatest = hn::Max(greatest, code);
    }
    return {least_lane(least), greatest_lane(greatest)};
  }

  HWY_INLINE CodeRange fill_by_cells(float* window) const {
    CodeRange range{kHuge, -kHuge};
    const std::ptrdiff_t above = above_weight_ > 0 ? plane_stride_ : 0;
    for (int row = 0; row < rows_; ++row) {
      const Code* from = base_ + std::clamp(row + lead_[1], 0, last_[1]) * strides_[1];
      for (int column = 0; column < columns_; ++column) {
        const Code* cell = from + std::clamp(column + lead_[0], 0, last_[0]) * strides_[0];
        const auto below = static_cast<float>(*cell);
        const float code = *window++ = below + (static_cast<float>(cell[above]) - below) * above_weight_;
        range = {std::min(range.least, code), std::max(range.greatest, code)};
      }
    }
    return range;
  }

  float above_weight_;
  int columns_, rows_;
  const Code* base_;  // At the window's first cell that is inside the scan.
  std::ptrdiff_t codes_left_, plane_stride_, strides_[2];
  int lead_[2], last_[2];  // From that cell: the window's first, and its last that is inside.
  bool can_gather_;
};

template <class Code>
HWY_INLINE Float interpolate(const ScanLayout& layout, const Code* codes, const Float3& voxel) {
  const CellLanes cells(voxel, layout.size);
  const Int3 thick = min(layout.size - Int3::all(1), Int3::all(1));
  std::size_t offsets[8];
  for (int i = 0; i < 8; ++i) offsets[i] = layout.index_of(Int3{i & 1, i >> 1 & 1, i >> 2} * thick);
  Float corners[8];
  if (layout.voxel_count() >= 4 && layout.voxel_count() < INT_MAX / 4 && kLanes >= 8) {
    const auto first = [&](int axis) HWY_ATTR { return hn::LoadU(kInts, cells.firsts[axis]); };
    const Int index = (first(2) * hn::Set(kInts, layout.size.y) + first(1)) * hn::Set(kInts, layout.size.x) + first(0);
    for (int i = 0; i < 8; ++i) {
      corners[i] =
          gather_codes(codes + offsets[i], index, static_cast<std::ptrdiff_t>(layout.voxel_count() - offsets[i]));
    }
    return cells.blend(corners);
  }
  for (int i = 0; i < 8; ++i) {
    Lanes lanes(zero());
    for (int lane = 0; lane < kLanes; ++lane)
      lanes.values[lane] = codes[layout.index_of(cells.first(lane)) + offsets[i]];
    corners[i] = load(lanes.values);
  }
  return cells.blend(corners);
}

}  // namespace

CodeRange fill_code_window(const Scan& scan, const ScanWindow& where, float* window) {
  return scan.with_codes([&](const auto* codes)
                             HWY_ATTR { return WindowReader(scan.layout(), codes, where).fill(window); });
}

Float codes_at(const Scan& scan, const Float3& voxel) {
  Float result;
  scan.with_codes([&](const auto* codes) HWY_ATTR { result = interpolate(scan.layout(), codes, voxel); });
  return result;
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
