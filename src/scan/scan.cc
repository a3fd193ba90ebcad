#include "scan/scan.h"

#include <tbb/parallel_for.h>

#include <vector>

namespace sfumato {

namespace {

struct SliceRange {
  double least = kInfinity, greatest = -kInfinity;
  std::size_t flawed = 0;
};

template <class Code>
SliceRange range_of(const Code* codes, std::size_t count) {
  Code least = std::numeric_limits<Code>::max();
  Code greatest = std::numeric_limits<Code>::lowest();
  std::size_t flawed = 0;
  if constexpr (std::is_floating_point_v<Code>) {
    for (std::size_t i = 0; i < count; ++i) {
      if (!std::isfinite(codes[i])) {
        ++flawed;
        continue;
      }
      least = std::min(least, codes[i]);
      greatest = std::max(greatest, codes[i]);
    }
  } else {
#pragma omp simd reduction(min : least) reduction(max : greatest)
    for (std::size_t i = 0; i < count; ++i) {
      least = codes[i] < least ? codes[i] : least;
      greatest = codes[i] > greatest ? codes[i] : greatest;
    }
  }
  return {static_cast<double>(least), static_cast<double>(greatest), flawed};
}

// Only a voxel with matter on both sides is filled in, so that a background of NaN does not grow a skin.
float mended(const ScanLayout& layout, const float* codes, Int3 voxel, float least) {
  double sum = 0;
  int count = 0;
  for (int axis = 0; axis < 3; ++axis) {
    Int3 step;
    step[axis] = 1;
    if (voxel[axis] == 0 || voxel[axis] == layout.size[axis] - 1) continue;
    const double pair =
        static_cast<double>(codes[layout.index_of(voxel - step)]) + codes[layout.index_of(voxel + step)];
    if (!std::isfinite(pair)) continue;
    sum += pair;
    count += 2;
  }
  return count > 0 ? static_cast<float>(sum / count) : least;
}

void mend(const ScanLayout& layout, float* codes, float least, float greatest) {
  std::vector<std::pair<std::size_t, float>> holes;
  for (int z = 0; z < layout.size.z; ++z) {
    for (int y = 0; y < layout.size.y; ++y) {
      for (int x = 0; x < layout.size.x; ++x) {
        const std::size_t i = layout.index_of({x, y, z});
        if (!std::isnan(codes[i])) continue;
        if (const float value = mended(layout, codes, {x, y, z}, least); value != least) holes.emplace_back(i, value);
      }
    }
  }
  for (const auto& [i, value] : holes) codes[i] = value;
  for (std::size_t i = 0; i < layout.voxel_count(); ++i) {
    codes[i] = std::isnan(codes[i]) ? least : std::clamp(codes[i], least, greatest);
  }
}

}  // namespace

Scan::Scan(const ScanLayout& layout, Codes codes) : layout_(layout), codes_(std::move(codes)) {
  std::vector<SliceRange> slices(layout.size.z);
  const std::size_t slice_voxels = layout.index_of({0, 0, 1});
  tbb::parallel_for(0, layout.size.z, [&](int z) {
    slices[z] = with_codes([&](const auto* all) { return range_of(all + z * slice_voxels, slice_voxels); });
  });
  SliceRange whole;
  for (const SliceRange& slice : slices) {
    whole = {std::min(whole.least, slice.least), std::max(whole.greatest, slice.greatest), whole.flawed + slice.flawed};
  }
  if (whole.least > whole.greatest) whole.least = whole.greatest = 0;
  if (whole.flawed > 0) {
    mend(layout, std::get<std::unique_ptr<float[]>>(codes_).get(), static_cast<float>(whole.least),
         static_cast<float>(whole.greatest));
  }
  least_ = layout.value_of(whole.least);
  greatest_ = layout.value_of(whole.greatest);
  mended_voxels_ = whole.flawed;
}

Box Scan::bounds() const {
  Box box{{}, size().as<double>() - Vec3::all(1)};
  for (int axis = 0; axis < 3; ++axis) {
    if (size()[axis] > 1) continue;
    box.low[axis] = -0.5;
    box.high[axis] = 0.5;
  }
  return box;
}

double Scan::at(Int3 voxel) const {
  const std::size_t i = layout_.index_of(max(Int3{}, min(voxel, size() - Int3::all(1))));
  return layout_.value_of(with_codes([i](const auto* codes) { return static_cast<double>(codes[i]); }));
}

double Scan::sample(Vec3 voxel) const {
  const Int3 last = size() - Int3::all(1);
  const Vec3 inside = max(Vec3{}, min(voxel, last.as<double>()));
  const Int3 low = inside.as<int>();
  const Int3 high = min(low + Int3::all(1), last);
  const Vec3 f = inside - low.as<double>();
  return layout_.value_of(with_codes([&](const auto* codes) {
    const auto blend = [](double a, double b, double t) { return a + (b - a) * t; };
    const auto along_row = [&](int y, int z) {
      const auto* row = codes + layout_.index_of({0, y, z});
      return blend(row[low.x], row[high.x], f.x);
    };
    return blend(blend(along_row(low.y, low.z), along_row(high.y, low.z), f.y),
                 blend(along_row(low.y, high.z), along_row(high.y, high.z), f.y), f.z);
  }));
}

}  // namespace sfumato
