// The discrete-ordinates sweep.

#include "light/smooth/grid_sweep.h"

#include <algorithm>

#include "simd/dispatch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "light/smooth/grid_sweep.cc"
#include <hwy/foreach_target.h>

#include "simd/math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

namespace {

// Both kinds of step are diamond differences. Unlike an exponential step, that diffuses at the right rate in thick
// cells.
template <bool kAtNodes>
HWY_INLINE void sweep_vector(const Sweep& sweep, const SweepData& data, int slot, float* const* lines, int column) {
  constexpr int kMoments = kAtNodes ? kHarmonics : 4;
  const std::ptrdiff_t slots = sweep.rows.slots();
  const Float extinction = load(data.extinction + slot);
  const Float open = load(data.open + slot);
  Float source[kMoments];
  Float sums[kMoments];
#pragma GCC unroll 9
  for (int k = 0; k < kMoments; ++k) source[k] = load(data.source + k * slots + slot) * open;
#pragma GCC unroll 9
  for (int k = 0; k < kMoments; ++k) sums[k] = load(data.moments + k * slots + slot);
  for (const Sweep::Bundle& bundle : sweep.bundles) {
    float* line = *lines++ + column;
    const Float reach = splat(bundle.step_cells * (kAtNodes ? 0.25F : 0.5F));
    Float added = source[0];
#pragma GCC unroll 8
    for (int k = 1; k < kMoments; ++k) added = hn::MulAdd(source[k], splat(bundle.harmonics[k]), added);
    const Float dimming = reciprocal(hn::MulAdd(extinction, reach, splat(1)));
    const Float entering = load(line) * open;
    Float radiance = hn::MulAdd(added, reach, entering) * dimming;
    Float leaving = hn::MulSub(radiance, splat(2), entering);
    if constexpr (kAtNodes) {
      radiance = leaving;
      leaving = hn::MulSub(hn::MulAdd(added, reach, radiance) * dimming, splat(2), radiance);
    }
    store(leaving, line);
#pragma GCC unroll 9
    for (int k = 0; k < kMoments; ++k) sums[k] = hn::MulAdd(radiance, splat(bundle.weighted_harmonics[k]), sums[k]);
  }
#pragma GCC unroll 9
  for (int k = 0; k < kMoments; ++k) store(sums[k], data.moments + k * slots + slot);
}

template <bool kAtNodes>
void sweep_planes(const Sweep& sweep, const SweepData& data) {
  const int planes = sweep.size[sweep.axis];
  const bool rising = sweep.bundles[0].ordinate.travel[sweep.axis] > 0;
  std::vector<float*> lines(sweep.bundles.size());
  for (int step = 0; step < planes; ++step) {
    Int3 node;
    node[sweep.axis] = rising ? step : planes - 1 - step;
    const int* starts = &sweep.line_starts[node[sweep.axis] * lines.size()];
    for (int& across = node[sweep.across]; across < sweep.size[sweep.across]; ++across) {
      const GridRows::Row& row = sweep.rows.through(node);
      if (row.count == 0) continue;
      for (std::size_t i = 0; i < lines.size(); ++i) {
        lines[i] = data.lines + starts[i] + across * sweep.bundles[i].width + row.first;
      }
      for (int column = 0; column < row.count; column += kLanes) {
        sweep_vector<kAtNodes>(sweep, data, row.slot + column, lines.data(), column);
      }
    }
  }
}

}  // namespace

void run_sweep(const Sweep& sweep, const SweepData& data, bool at_nodes) {
  if (at_nodes) {
    sweep_planes<true>(sweep, data);
  } else {
    sweep_planes<false>(sweep, data);
  }
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sfumato {

HWY_EXPORT(run_sweep);

Sweep::Sweep(const GridShape& shape, const GridRows& grid_rows, int plane_axis, std::span<const Ordinate> ordinates)
    : rows(grid_rows),
      size(shape.size),
      axis(plane_axis),
      across(3 - plane_axis - grid_rows.axis),
      line_starts(size[axis] * ordinates.size()) {
  for (std::size_t i = 0; i < ordinates.size(); ++i) {
    const Ordinate& ordinate = ordinates[i];
    // Lines sidestep at planes that are fixed in the world, and that differ from one direction to the next.
    const double lead = std::fmod(0.5 + 0.618034 * static_cast<double>(i), 1.0) * 0.98 + 0.01;
    const auto drift = [&](int side, int plane) {
      const double slope = ordinate.travel[side] / ordinate.travel[axis];
      return static_cast<int>(std::floor(slope * (shape.first[axis] + plane) + lead) -
                              std::floor(slope * shape.first[axis] + lead));
    };
    const int along_rows = drift(rows.axis, size[axis] - 1);
    const int across_rows = drift(across, size[axis] - 1);
    Bundle bundle{.ordinate = ordinate,
                  .step_cells = static_cast<float>(1 / std::abs(ordinate.travel[axis])),
                  .harmonics = harmonics(ordinate.travel.as<float>()),
                  .first_line = line_count,
                  .width = size[rows.axis] + GridRows::kVector + std::abs(along_rows),
                  .height = size[across] + std::abs(across_rows)};
    for (int k = 0; k < kHarmonics; ++k)
      bundle.weighted_harmonics[k] = bundle.harmonics[k] * static_cast<float>(ordinate.weight);
    bundle.first_through[rows.axis] = -std::max(along_rows, 0);
    bundle.first_through[across] = -std::max(across_rows, 0);
    for (int plane = 0; plane < size[axis]; ++plane) {
      line_starts[plane * ordinates.size() + i] = line_count + std::max(along_rows, 0) - drift(rows.axis, plane) +
                                                  (std::max(across_rows, 0) - drift(across, plane)) * bundle.width;
    }
    line_count += bundle.width * bundle.height;
    bundles.push_back(bundle);
  }
}

void Sweep::add_cell_means(const SweepData& data) const {
  const FlushDenormals flush;
  HWY_DYNAMIC_DISPATCH(run_sweep)(*this, data, false);
}

void Sweep::add_node_values(const SweepData& data) const {
  const FlushDenormals flush;
  HWY_DYNAMIC_DISPATCH(run_sweep)(*this, data, true);
}

Ray Sweep::line(const Bundle& bundle, int number) const {
  Int3 offset;
  offset[rows.axis] = number % bundle.width;
  offset[across] = number / bundle.width;
  return {bundle.first_through + offset.as<double>(), bundle.ordinate.travel};
}

}  // namespace sfumato
#endif
