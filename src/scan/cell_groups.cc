#include "scan/cell_groups.h"

#include <utility>

namespace sfumato::diffusion {

namespace {

constexpr int kGroupEdge = 4;
constexpr double kLinkScale = 0.55;  // As between coarser levels, but a group here is four cells long.

}  // namespace

void CellGroups::label(const FluenceGrid& grid, const Coefficients& coefficients, int slot) {
  std::array<float, kBrickCells> resistances{};
  std::vector<float> strengths(kBrickCells);
  std::uint16_t* labels = labels_[slot];
  for (int i = 0; i < kBrickCells; ++i) {
    resistances[i] = resistance_of(grid.resistances()[slot][i]);
    strengths[i] = greatest(coefficients.face_weights) / resistances[i];
    labels[i] = coefficients.absorption(resistances[i]) < 6 * strengths[i] ? 1 : 0;  // Relaxation settles the others.
  }
  for (const int index : grid.sources(slot).sinks) labels[index] = 0;
  Merger merger(std::move(strengths));
  for (int i = 0; i < kBrickCells; ++i) {
    for (int axis = 0; axis < 3 && labels[i] != 0; ++axis) {
      const int before = i - kCellStrides[axis];
      if (place_of_cell(i)[axis] % kGroupEdge == 0 || labels[before] == 0) continue;
      merger.offer(before, i, coefficients.conductance(axis, resistances[i], resistances[before]));
    }
  }
  std::array<std::uint16_t, kBrickCells> by_member{};
  for (int i = 0; i < kBrickCells; ++i) {
    if (labels[i] == 0) continue;
    std::uint16_t& label = by_member[merger.group_of(i)];
    if (label == 0) {
      groups_[slot].push_back({.place = grid.slots().voxel({slot, i}) / kGroupEdge});
      label = static_cast<std::uint16_t>(groups_[slot].size());
    }
    labels[i] = label;
  }
}

void CellGroups::link(const FluenceGrid& grid, const Coefficients& coefficients, int slot) {
  for (Group& group : groups_[slot]) group = {.place = group.place};
  for (Cell cell{slot, 0}; cell.index < kBrickCells; ++cell.index) {
    const int own = labels_[cell];
    if (own == 0) continue;
    Group& group = groups_[slot][own - 1];
    const float resistance = resistance_of(grid.resistances()[cell]);
    group.loss += coefficients.absorption(resistance);
    for (int face = 0; face < 6; ++face) {
      const Cell other = grid.slots().across(cell, face);
      const int label = labels_[other];
      if (other.slot == slot && label == own) continue;
      const float conductance =
          coefficients.conductance(face / 2, resistance, resistance_of(grid.resistances()[other]));
      if (label == 0) {
        group.loss += conductance;
        continue;
      }
      auto link =
          std::ranges::find_if(group.links, [&](const Link& l) { return l.slot == other.slot && l.label == label; });
      if (link == group.links.end()) link = group.links.insert(link, {other.slot, label});
      link->conductance += conductance;
    }
  }
}

void CellGroups::update(const FluenceGrid& grid, const Coefficients& coefficients, const std::vector<bool>& changed) {
  const auto first_new = static_cast<int>(groups_.size());
  labels_.grow(grid.slots().count());
  groups_.resize(grid.slots().count());
  grid.for_each_slot([&](int slot) { label(grid, coefficients, slot); }, first_new);
  grid.for_each_slot([&](int slot) {
    if (changed[slot]) link(grid, coefficients, slot);
  });

  first_nodes_.assign(1, 0);
  for (const std::vector<Group>& groups : groups_)
    first_nodes_.push_back(first_nodes_.back() + static_cast<int>(groups.size()));
  Network network;
  for (const std::vector<Group>& groups : groups_) {
    for (const Group& group : groups) {
      network.add_node(group.place, group.loss);
      for (const Link& link : group.links) {
        network.link_last_node(first_nodes_[link.slot] + link.label - 1, kLinkScale * link.conductance);
      }
    }
  }
  levels_.emplace(std::move(network));
}

void CellGroups::collect(int slot, const float* gains) {
  const std::size_t count = groups_[slot].size();
  if (count == 0) return;
  // Four sums for each group, so that an addition need not wait for the one before.
  std::array<std::array<float, 4>, kBrickCells + 1> sums;  // NOLINT(*-member-init): the part in use is cleared next.
  std::fill_n(sums.begin(), count + 1, std::array<float, 4>{});
  const std::uint16_t* labels = labels_[slot];
#pragma GCC unroll 4
  for (int i = 0; i < kBrickCells; ++i) sums[labels[i]][i & 3] += gains[i];
  for (std::size_t group = 0; group < count; ++group) {
    const auto [a, b, c, d] = sums[group + 1];
    levels_->sources()[first_nodes_[slot] + group] = (a + b) + (c + d);
  }
}

void CellGroups::correct(int slot, float* values) const {
  const std::size_t count = groups_[slot].size();
  if (count == 0) return;
  std::array<float, kBrickCells + 1> by_label;  // NOLINT(*-member-init): likewise.
  by_label[0] = 0;
  for (std::size_t group = 0; group < count; ++group) {
    by_label[group + 1] = static_cast<float>((*corrections_)[first_nodes_[slot] + group]);
  }
  const std::uint16_t* labels = labels_[slot];
#pragma omp simd
  for (int i = 0; i < kBrickCells; ++i) values[i] += by_label[labels[i]];
}

}  // namespace sfumato::diffusion
