#pragma once

#include <cstddef>
#include <vector>

#include "core/vector.h"

namespace sfumato::diffusion {

// Merges things that conduct well between them. Two groups stay apart if the link between them is much weaker than the
// best in each, so a group never spans a thin wall.
class Merger {
 public:
  // The strongest link that each thing has.
  explicit Merger(std::vector<float> strengths);

  void offer(int a, int b, float conductance);
  [[nodiscard]] int group_of(int thing);  // One of its members.

 private:
  std::vector<int> parents_;
  std::vector<float> strengths_;
};

// A diffusion problem on groups of cells.
struct Network {
  struct Link {
    int to = 0;
    double conductance = 0;
  };
  struct Node {
    Int3 place;  // On a lattice that is twice as coarse at each level.
    double loss = 0;
    std::size_t first_link = 0, end_link = 0;
  };

  std::vector<Node> nodes;
  std::vector<Link> links;

  void add_node(Int3 place, double loss) { nodes.push_back({place, loss, links.size(), links.size()}); }
  void link_last_node(int to, double conductance);
};

// Ever coarser networks, which together solve the first one roughly.
class Multilevel {
 public:
  explicit Multilevel(Network finest);

  [[nodiscard]] std::vector<double>& sources() { return levels_.front().sources; }
  // One V-cycle. It is linear in the sources, symmetric and positive, as conjugate gradients need.
  const std::vector<double>& solve();

 private:
  struct Level {
    Network network;
    std::vector<int> parents;  // -1 for a node that relaxation alone settles.
    std::vector<double> inverse_diagonal, sources, values;

    [[nodiscard]] double gain(std::size_t node) const;
    void relax(std::size_t node) { values[node] += gain(node) * inverse_diagonal[node]; }
  };

  static Network coarsen(Level& level);

  std::vector<Level> levels_;
};

}  // namespace sfumato::diffusion
