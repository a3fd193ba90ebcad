#include "scan/multilevel.h"

#include <numeric>
#include <span>
#include <utility>

namespace sfumato::diffusion {

namespace {

constexpr float kWeakLink = 0.2F;
// A group has one value, so it makes a smooth slope a stair, which carries more light. This makes up for it.
constexpr double kCoarseLinkScale = 0.7;
constexpr std::size_t kMostLevels = 24;

std::span<const Network::Link> links_of(const Network& network, std::size_t node) {
  const Network::Node& ends = network.nodes[node];
  return std::span(network.links).subspan(ends.first_link, ends.end_link - ends.first_link);
}

Int3 coarser(Int3 place) { return place / 2; }

// The members of each group, leaving out nodes that absorb more than they pass on.
std::vector<std::vector<int>> groups_of(const Network& network) {
  const auto count = static_cast<int>(network.nodes.size());
  std::vector<float> strengths(count);
  std::vector<bool> passes_on(count);
  for (int node = 0; node < count; ++node) {
    double sum = 0;
    for (const Network::Link& link : links_of(network, node)) {
      sum += link.conductance;
      strengths[node] = std::max(strengths[node], static_cast<float>(link.conductance));
    }
    passes_on[node] = sum > network.nodes[node].loss;
  }
  Merger merger(std::move(strengths));
  for (int node = 0; node < count; ++node) {
    for (const auto [to, conductance] : links_of(network, node)) {
      if (passes_on[node] && passes_on[to] && coarser(network.nodes[node].place) == coarser(network.nodes[to].place)) {
        merger.offer(node, to, static_cast<float>(conductance));
      }
    }
  }
  std::vector<std::vector<int>> groups(count);
  for (int node = 0; node < count; ++node) {
    if (passes_on[node]) groups[merger.group_of(node)].push_back(node);
  }
  std::erase_if(groups, [](const std::vector<int>& members) { return members.empty(); });
  return groups;
}

}  // namespace

Merger::Merger(std::vector<float> strengths) : parents_(strengths.size()), strengths_(std::move(strengths)) {
  std::iota(parents_.begin(), parents_.end(), 0);
}

int Merger::group_of(int thing) {
  while (parents_[thing] != thing) thing = parents_[thing] = parents_[parents_[thing]];
  return thing;
}

void Merger::offer(int a, int b, float conductance) {
  a = group_of(a);
  b = group_of(b);
  if (conductance < kWeakLink * std::min(strengths_[a], strengths_[b])) return;
  parents_[b] = a;
  strengths_[a] = std::max(strengths_[a], strengths_[b]);
}

void Network::link_last_node(int to, double conductance) {
  Node& node = nodes.back();
  for (std::size_t i = node.first_link; i < node.end_link; ++i) {
    if (links[i].to != to) continue;
    links[i].conductance += conductance;
    return;
  }
  links.push_back({to, conductance});
  ++node.end_link;
}

Multilevel::Multilevel(Network finest) {
  Network network = std::move(finest);
  do {
    Level& level = levels_.emplace_back(Level{.network = std::move(network)});
    const std::size_t count = level.network.nodes.size();
    level.sources.resize(count);
    level.values.resize(count);
    for (std::size_t node = 0; node < count; ++node) {
      double diagonal = level.network.nodes[node].loss;
      for (const Network::Link& link : links_of(level.network, node)) diagonal += link.conductance;
      level.inverse_diagonal.push_back(1 / diagonal);
    }
    network = coarsen(level);
  } while (!network.nodes.empty() && levels_.size() < kMostLevels);
}

Network Multilevel::coarsen(Level& level) {
  const Network& fine = level.network;
  const std::vector<std::vector<int>> groups = groups_of(fine);
  level.parents.assign(fine.nodes.size(), -1);
  for (int group = 0; group < std::ssize(groups); ++group) {
    for (const int node : groups[group]) level.parents[node] = group;
  }
  Network coarse;
  for (const std::vector<int>& members : groups) {
    coarse.add_node(coarser(fine.nodes[members.front()].place), 0);
    for (const int node : members) {
      coarse.nodes.back().loss += fine.nodes[node].loss;
      for (const auto [to, conductance] : links_of(fine, node)) {
        if (level.parents[to] < 0) {
          coarse.nodes.back().loss += conductance;
        } else if (level.parents[to] != level.parents[node]) {
          coarse.link_last_node(level.parents[to], kCoarseLinkScale * conductance);
        }
      }
    }
  }
  return coarse;
}

double Multilevel::Level::gain(std::size_t node) const {
  double gain = sources[node] - network.nodes[node].loss * values[node];
  for (const auto [to, conductance] : links_of(network, node)) gain += conductance * (values[to] - values[node]);
  return gain;
}

const std::vector<double>& Multilevel::solve() {
  for (std::size_t depth = 0; depth < levels_.size(); ++depth) {
    Level& level = levels_[depth];
    std::ranges::fill(level.values, 0);
    for (std::size_t node = 0; node < level.values.size(); ++node) level.relax(node);
    if (depth + 1 == levels_.size()) break;
    std::vector<double>& below = levels_[depth + 1].sources;
    std::ranges::fill(below, 0);
    for (std::size_t node = 0; node < level.values.size(); ++node) {
      if (level.parents[node] >= 0) below[level.parents[node]] += level.gain(node);
    }
  }
  for (std::size_t depth = levels_.size(); depth-- > 0;) {
    Level& level = levels_[depth];
    for (std::size_t node = 0; depth + 1 < levels_.size() && node < level.values.size(); ++node) {
      if (level.parents[node] >= 0) level.values[node] += levels_[depth + 1].values[level.parents[node]];
    }
    for (std::size_t node = level.values.size(); node-- > 0;) level.relax(node);
  }
  return levels_.front().values;
}

}  // namespace sfumato::diffusion
