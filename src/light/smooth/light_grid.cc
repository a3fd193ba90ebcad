#include "light/smooth/light_grid.h"

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>

#include "field/blocks.h"
#include "light/smooth/krylov.h"
#include "light/smooth/line_entry.h"
#include "light/smooth/ordinates.h"
#include "sfumato/error.h"
#include "simd/dispatch.h"

namespace sfumato {

// The unknown is the light that each cell scatters, as four moments. It is solved for along 20 directions. Then one
// sweep along many more carries it, with the sky and the fire, to every node.

namespace {

constexpr int kMostSteps = 150;
constexpr int kDiagonals = 20;

using Values = std::vector<float>;
using Colours = std::array<Values, 3>;

// Lines that have yet to enter the grid pass through the slots beyond its edge.
Values open_slots(const LightGrid& grid, const GridRows& rows) {
  Values open(rows.nodes.size());
  std::ranges::transform(rows.nodes, open.begin(), [&](int node) { return node < 0 ? 1 : grid.matter.open[node]; });
  return open;
}

// One colour's scattering on the slots of a grid.
class Transport {
 public:
  Transport(const LightGrid& grid, int channel, const GridRows& rows, std::span<const Sweep> sweeps)
      : sweeps_(sweeps),
        slots_(rows.slots()),
        extinction_(rows.packed(grid.matter.channels[channel].extinction)),
        scattering_(rows.packed(grid.matter.channels[channel].scattering[0])),
        forward_(rows.packed(grid.matter.channels[channel].scattering[1])),
        open_(open_slots(grid, rows)) {}

  // What is scattered of the light that comes directly, and of that which enters along each sweep's lines.
  Values scattered_once(Values moments, std::span<Colours> entering, int channel) {
    const Values none(moments.size());
    for (std::size_t i = 0; i < sweeps_.size(); ++i) {
      sweeps_[i].add_cell_means(
          {extinction_.data(), open_.data(), none.data(), moments.data(), entering[i][channel].data()});
    }
    for (std::size_t first = 0; first < moments.size(); first += slots_) {
      const Values& share = first == 0 ? scattering_ : forward_;
      for (std::size_t i = 0; i < slots_; ++i) moments[first + i] *= share[i] * open_[i];
    }
    return moments;
  }

  // A source, less what is scattered of its light.
  void apply(const Values& source, Values& product) {
    tbb::parallel_for(std::size_t{0}, std::size_t{2}, [&](std::size_t way) {
      moments_[way].assign(source.size(), 0);
      for (std::size_t i = way; i < sweeps_.size(); i += 2) {
        lines_[way].assign(sweeps_[i].line_count, 0);
        sweeps_[i].add_cell_means(
            {extinction_.data(), open_.data(), source.data(), moments_[way].data(), lines_[way].data()});
      }
    });
    for (std::size_t first = 0; first < source.size(); first += slots_) {
      const float* share = (first == 0 ? scattering_ : forward_).data();
#pragma omp simd
      for (std::size_t i = first; i < first + slots_; ++i)
        product[i] = source[i] - share[i - first] * (moments_[0][i] + moments_[1][i]);
    }
  }

 private:
  std::span<const Sweep> sweeps_;
  std::size_t slots_;
  Values extinction_, scattering_, forward_, open_;
  std::array<Values, 2> moments_, lines_;
};

// Divides by the greatest value, and returns that.
float normalise(Values& values) {
  float most = 0;
  for (const float value : values) most = std::max(most, std::abs(value));
  if (most < 1e-30F) return 0;
  for (float& value : values) value /= most;
  return most;
}

// The light that each slot scatters, however often it has been before. Only that which came straight from a source is
// lopsided enough to need more than four moments.
Colours solve_scattering(const LightGrid& grid, const GridRows& rows, const GridLights& lights, Colours once) {
  const Ordinates ordinates = diagonal_ordinates();
  std::vector<Sweep> sweeps;
  std::vector<Colours> entering;
  for (int face = 2; face < 6; ++face) {
    entering.push_back(
        entering_light(grid, sweeps.emplace_back(grid.shape, rows, face / 2, ordinates[face]), kDiagonals, lights));
  }
  Colours second_order;
  Colours solution;
  Vec3f scale;
  const auto solve = [&](int c) {
    const FlushDenormals flush;
    Transport transport(grid, c, rows, sweeps);
    second_order[c].assign(once[c].begin() + std::ptrdiff_t{4} * rows.slots(), once[c].end());
    once[c].resize(std::size_t{4} * rows.slots());
    once[c] = transport.scattered_once(std::move(once[c]), entering, c);
    scale[c] = normalise(once[c]);
    solution[c] = once[c];
    if (scale[c] == 0) return;
    if (grid.matter.grey && c > 0 && scale[0] > 0) {
      // Red is a good guess at the others, and under light of one colour it is exact.
      const auto like_red = static_cast<float>(dot(once[c], once[0]) / dot(once[0], once[0]));
      for (std::size_t i = 0; i < solution[c].size(); ++i) solution[c][i] += like_red * (solution[0][i] - once[0][i]);
    }
    const auto apply = [&](const Values& source, Values& product) {
      if (!lights.carry_on()) throw Cancelled();
      transport.apply(source, product);
    };
    solve_linear(apply, once[c], lights.tolerance, kMostSteps, solution[c]);
  };
  if (grid.matter.grey) solve(0);
  // The tasks of one colour must not wait behind the whole of another's solving.
  tbb::parallel_for(grid.matter.grey ? 1 : 0, 3, [&](int c) { tbb::this_task_arena::isolate([&] { solve(c); }); });
  for (int c = 0; c < 3; ++c) {
    for (float& value : solution[c]) value *= scale[c];
    const Values share = rows.packed(grid.matter.channels[c].scattering[2]);
    for (std::size_t first = 0; first < second_order[c].size(); first += share.size()) {
      for (std::size_t i = 0; i < share.size(); ++i) second_order[c][first + i] *= share[i];
    }
    solution[c].insert(solution[c].end(), second_order[c].begin(), second_order[c].end());
  }
  return solution;
}

// Adds the light that travels mainly along some axes to the grid's moments. `scattered` is by the grid's own slots.
void gather_along(std::initializer_list<int> axes, const GridRows& rows, const Colours& scattered,
                  const GridLights& lights, bool from_outside, LightGrid& grid) {
  const std::size_t slots = rows.slots();
  const std::size_t own_slots = grid.moments.size() - 1;
  const Values open = open_slots(grid, rows);
  const auto own_slot = [&](std::size_t slot) {
    return rows.nodes[slot] < 0 ? -1 : grid.moments_of_node[rows.nodes[slot]] - 1;
  };
  Colours extinction;
  Colours source;
  Colours moments;
  tbb::parallel_for(0, 3, [&](int c) {
    extinction[c] = rows.packed(grid.matter.channels[c].extinction);
    moments[c].resize(kHarmonics * slots);
    const Values& emission = grid.matter.channels[c].emission;
    if (!emission.empty()) source[c] = rows.packed(emission);
    source[c].resize(kHarmonics * slots);
    for (std::size_t slot = 0; slot < slots && !scattered[c].empty(); ++slot) {
      const int own = own_slot(slot);
      for (int k = 0; k < kHarmonics && own >= 0; ++k) source[c][k * slots + slot] += scattered[c][k * own_slots + own];
    }
  });
  const Ordinates ordinates = even_ordinates(lights.ordinates_across);
  for (const int axis : axes) {
    for (const int face : {2 * axis, 2 * axis + 1}) {
      if (!lights.carry_on()) throw Cancelled();
      const Sweep sweep(grid.shape, rows, axis, ordinates[face]);
      Colours lines;
      if (from_outside) lines = entering_light(grid, sweep, 6 * static_cast<int>(ordinates[face].size()), lights);
      for (Values& channel : lines) channel.resize(sweep.line_count);
      tbb::parallel_for(0, 3, [&](int c) {
        sweep.add_node_values(
            {extinction[c].data(), open.data(), source[c].data(), moments[c].data(), lines[c].data()});
      });
    }
  }
  tbb::parallel_for(std::size_t{0}, slots, [&](std::size_t slot) {
    const int own = own_slot(slot);
    for (int c = 0; c < 3 && own >= 0; ++c) {
      for (int k = 0; k < kHarmonics; ++k) grid.moments[own + 1][c * kHarmonics + k] += moments[c][k * slots + slot];
    }
  });
}

// Sets the grid's moments to the light of its emission, of `scattered`, and perhaps of what enters it from outside.
void gather(const GridRows& rows, const GridRows& cross_rows, const Colours& scattered, const GridLights& lights,
            bool from_outside, LightGrid& grid) {
  grid.moments.assign(rows.slots() + 1, {});
  gather_along({1, 2}, rows, scattered, lights, from_outside, grid);
  gather_along({0}, cross_rows, scattered, lights, from_outside, grid);
}

// The light that comes straight from the sources and from the fire, which the few diagonals might miss.
Colours unscattered(const GridRows& rows, const GridRows& cross_rows, const GridLights& lights, LightGrid& grid) {
  Colours moments = direct_moments(grid, rows, lights);
  const auto glows = [](const GridMatter::Channel& channel) { return std::ranges::max(channel.emission) > 0; };
  if (std::ranges::none_of(grid.matter.channels, glows)) return moments;
  gather(rows, cross_rows, {}, lights, false, grid);
  const std::size_t slots = rows.slots();
  tbb::parallel_for(std::size_t{0}, slots, [&](std::size_t slot) {
    for (int i = 0; i < 3 * kHarmonics; ++i)
      moments[i / kHarmonics][i % kHarmonics * slots + slot] += grid.moments[slot + 1][i];
  });
  return moments;
}

// A node in a solid takes the light of its open neighbours, or else smoke would darken along every wall.
void fill_closed_nodes(LightGrid& grid) {
  const GridShape& shape = grid.shape;
  const Int3 last = shape.size - Int3::all(1);
  tbb::parallel_for(0, shape.size.z, [&](int z) {
    for_each_point({0, 0, z}, {last.x, last.y, z}, [&](Int3 node) {
      if (grid.matter.open[shape.index(node)] > 0) return;
      NodeMoments sum{};
      float count = 0;
      for_each_point(max(node - Int3::all(1), Int3{}), min(node + Int3::all(1), last), [&](Int3 other) {
        if (grid.matter.open[shape.index(other)] == 0) return;
        const NodeMoments& moments = grid.moments[grid.moments_of_node[shape.index(other)]];
        for (int i = 0; i < kNodeFloats; ++i) sum[i] += moments[i];
        ++count;
      });
      for (float& value : sum) value /= std::max(count, 1.0F);
      grid.moments[grid.moments_of_node[shape.index(node)]] = sum;
    });
  });
}

}  // namespace

void solve_grid(LightGrid& grid, const GridLights& lights) {
  const GridShape& shape = grid.shape;
  // Empty space is skipped, unless a solid may stand in it.
  const std::vector<std::uint8_t> wanted =
      lights.solids != nullptr ? std::vector<std::uint8_t>(shape.count(), 1) : nodes_near_matter(shape, grid.matter);
  const GridRows rows(shape, wanted, 0);
  const GridRows cross_rows(shape, wanted, 1);
  grid.moments_of_node.assign(shape.count(), 0);
  for (int slot = 0; slot < rows.slots(); ++slot) {
    if (rows.nodes[slot] >= 0 && wanted[rows.nodes[slot]] != 0) grid.moments_of_node[rows.nodes[slot]] = slot + 1;
  }
  const bool multiple = !grid.matter.channels[0].emission.empty() && rows.slots() > 0;
  const Colours scattered =
      multiple ? solve_scattering(grid, rows, lights, unscattered(rows, cross_rows, lights, grid)) : Colours();
  gather(rows, cross_rows, scattered, lights, true, grid);
  grid.moments[0] = lights.sky.moments();

  for (GridMatter::Channel& channel : grid.matter.channels) channel.scattering = {};
  if (lights.solids == nullptr) return;
  fill_closed_nodes(grid);
  for (int c = 0; c < 3 && multiple; ++c) {
    grid.scattered[c].resize(shape.count());
    for (int node = 0; node < shape.count(); ++node)
      grid.scattered[c][node] = std::max(scattered[c][grid.moments_of_node[node] - 1], 0.0F);
  }
}

}  // namespace sfumato
