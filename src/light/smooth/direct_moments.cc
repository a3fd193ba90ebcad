// The light that reaches a grid's cells straight from the sources. It is dimmed by the grid's own matter, and not by
// the transmittance maps, so that the cells take in just the energy that the beam loses.

#include <tbb/parallel_for.h>

#include "light/smooth/light_grid.h"
#include "sfumato/error.h"
#include "simd/dispatch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "light/smooth/direct_moments.cc"
#include <hwy/foreach_target.h>

#include "light/incident-inl.h"
#include "light/smooth/grid_march-inl.h"
#include "light/smooth/harmonics-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

namespace {

// The mean over each cell, but for media.
HWY_INLINE Float3 mean_irradiance(const LightSource& source, const Float3& centre, double cell, int side, Mask wanted) {
  Float3 sum = thrice(zero());
  for (int i = 0; i < side * side * side; ++i) {
    const Vec3 place = Int3{i % side, i / side % side, i / (side * side)}.as<double>() + Vec3::all(0.5);
    const Float3 point = centre + splat((place / side - Vec3::all(0.5)) * cell);
    const Incident light = incident_light(source, point, wanted, splat(cell / (2 * side)));
    if (any(light.lit)) sum = sum + only_where(light.lit, light.irradiance * visibility(source, point, light.lit));
  }
  return sum * splat(1.0 / (side * side * side));
}

}  // namespace

void add_direct_light(const LightGrid& grid, const GridRows& rows, int row_number, const LightSource& source,
                      std::array<std::vector<float>, 3>& moments) {
  const GridRows::Row& row = rows.rows[row_number];
  const double cell = grid.shape.cell;
  const Vec3 start = grid.shape.world_from_node().point(
      Int3{row.first, row_number % rows.rows_across, row_number / rows.rows_across}.as<double>());
  const auto along = [&](double nodes) { return start + Vec3{nodes * cell, 0, 0}; };
  if (!source.may_reach(start, along(row.count), cell)) return;
  for (int column = 0; column < row.count; column += kLanes) {
    // Choices are made for 16 nodes together, so that they are the same on every instruction set.
    const int run = column / GridRows::kVector * GridRows::kVector;
    if (!source.may_reach(along(run), along(run + GridRows::kVector), cell)) continue;
    const int slot = row.slot + column;
    const Int node = hn::LoadU(kInts, &rows.nodes[slot]);
    const Int index = hn::Max(node, hn::Zero(kInts));
    const auto& channels = grid.matter.channels;
    const Float3 own{gather(channels[0].extinction.data(), index), gather(channels[1].extinction.data(), index),
                     gather(channels[2].extinction.data(), index)};
    const Mask wanted = hn::And(greatest(own) > zero(), hn::RebindMask(kFloats, node == index));
    if (!any(wanted)) continue;

    Float3 centre = splat(along(column));
    centre.x = hn::MulAdd(hn::Iota(kFloats, 0), splat(cell), centre.x);
    const bool fine =
        source.is_finer_than(cell / 2, along(run + GridRows::kVector / 2.0), cell * GridRows::kVector / 2);
    const int side = fine ? 4 : source.type != LightType::kSun || source.shadow_map != nullptr ? 2 : 1;
    const Float3 irradiance = mean_irradiance(source, centre, cell, side, wanted);
    const Mask lit = greatest(irradiance) > zero();
    if (!any(lit)) continue;
    const Incident light = incident_light(source, centre, wanted, splat(cell));
    const Float3 depth =
        grid_optical_depth<true>(grid, {centre, light.to_light}, hn::IfThenElseZero(lit, light.distance), 1);
    // The mean of an exponential across a cell is above its value in the middle.
    const Float3 arriving = irradiance * exp_negative(depth) * mul_add(own * own, splat(1.0F / 24), thrice(splat(1)));
    const Harmonics travel(thrice(zero()) - light.to_light);
    for (int c = 0; c < 3; ++c) {
      const Float mean = hn::Min(arriving[c], splat(1e25F)) * splat(1 / (4 * kPi));
      for (int k = 0; k < kHarmonics; ++k) {
        float* sum = &moments[c][k * rows.slots() + slot];
        store(hn::MulAdd(mean, travel.values[k], load(sum)), sum);
      }
    }
  }
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sfumato {

HWY_EXPORT(add_direct_light);

std::array<std::vector<float>, 3> direct_moments(const LightGrid& grid, const GridRows& rows,
                                                 const GridLights& lights) {
  std::array<std::vector<float>, 3> moments;
  for (std::vector<float>& channel : moments) channel.resize(std::size_t{kHarmonics} * rows.slots());
  tbb::parallel_for(0, static_cast<int>(rows.rows.size()), [&](int row) {
    if (rows.rows[row].count == 0) return;
    if (row % 16 == 0 && !lights.carry_on()) throw Cancelled();
    const FlushDenormals flush;
    for (const LightSource& source : lights.sources)
      HWY_DYNAMIC_DISPATCH(add_direct_light)(grid, rows, row, source, moments);
  });
  return moments;
}

}  // namespace sfumato
#endif
