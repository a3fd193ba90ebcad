#include "scan/isosurface.h"

#include <tbb/parallel_for.h>

#include <bit>
#include <cstring>
#include <numeric>

#include "core/error.h"
#include "scan/cube_cases.h"

namespace sfumato {

namespace {

using Word = std::uint64_t;
using Triangle = std::array<std::uint32_t, 3>;

constexpr std::size_t kMostVertices = 200'000'000;
constexpr double kLeastFraction = 0.02;  // Of an edge. It keeps vertices apart, so that no triangle is flat.

// Which points are inside, a bit for each. Point (1, 1, 1) is the first voxel: a layer of outside lies all round.
class InsideBits {
 public:
  InsideBits(const Scan& scan, double level)
      : size_(scan.size() + Int3::all(2)), words_(size_.x / 64 + 1), bits_(row_index(0, size_.z + 1) * (words_ + 1)) {
    const auto least = static_cast<float>(scan.layout().code_of(level));
    const int width = scan.size().x;
    tbb::parallel_for(0, scan.size().z, [&](int z) {
      std::vector<std::uint8_t> flags(std::size_t{64} * words_);
      for (int y = 0; y < scan.size().y; ++y) {
        scan.with_codes([&](const auto* codes) {
          const auto* from = codes + scan.layout().index_of({0, y, z});
          std::uint8_t* to = flags.data() + 1;
#pragma omp simd
          for (int x = 0; x < width; ++x) to[x] = static_cast<float>(from[x]) >= least ? 1 : 0;
        });
        pack(flags, &bits_[row_index(y + 1, z + 1) * (words_ + 1)]);
      }
    });
  }

  [[nodiscard]] Int3 size() const { return size_; }
  [[nodiscard]] int words() const { return words_; }
  [[nodiscard]] std::size_t row_index(int y, int z) const { return static_cast<std::size_t>(z) * (size_.y + 1) + y; }

  // Of the 64 points from X = 64 * word, each moved to a corner of its cell.
  [[nodiscard]] Word at(int word, int y, int z, int corner = 0) const {
    const Word* bits = &bits_[row_index(y + (corner >> 1 & 1), z + (corner >> 2)) * (words_ + 1) + word];
    return (corner & 1) != 0 ? bits[0] >> 1 | bits[1] << 63 : bits[0];
  }
  [[nodiscard]] Word crossings(int word, int y, int z, int axis) const {
    return at(word, y, z) ^ at(word, y, z, 1 << axis);
  }

 private:
  static void pack(const std::vector<std::uint8_t>& flags, Word* bits) {
    for (std::size_t x = 0; x < flags.size(); x += 8) {
      Word eight = 0;
      std::memcpy(&eight, &flags[x], 8);
      bits[x / 64] |= (eight * 0x0102040810204080 >> 56) << x % 64;
    }
  }

  Int3 size_;
  int words_;
  std::vector<Word> bits_;
};

// Vertices are numbered row by row, then by the axis of their edge, then along X. So a cell finds them by counting
// bits.
class Extraction {
 public:
  Extraction(const Scan& scan, double level)
      : scan_(scan),
        level_(level),
        inside_(scan, level),
        first_vertex_(3 * inside_.row_index(0, inside_.size().z) + 1) {
    for_each_edge_row([&](int y, int z, int axis) {
      std::size_t& count = first_vertex(y, z, axis);
      for (int word = 0; word < inside_.words(); ++word) {
        if (const Word bits = inside_.crossings(word, y, z, axis); bits != 0) count += std::popcount(bits);
      }
    });
    std::exclusive_scan(first_vertex_.begin(), first_vertex_.end(), first_vertex_.begin(), std::size_t{0});
    if (first_vertex_.back() > kMostVertices) {
      refuse("the surface at {} would have {} vertices, and the limit is {}; choose a level clear of the noise", level,
             first_vertex_.back(), kMostVertices);
    }
  }

  std::vector<Vec3f> positions() {
    std::vector<Vec3f> positions(first_vertex_.back());
    for_each_edge_row([&](int y, int z, int axis) {
      std::size_t next = first_vertex(y, z, axis);
      for (int word = 0; word < inside_.words(); ++word) {
        for (Word bits = inside_.crossings(word, y, z, axis); bits != 0; bits &= bits - 1) {
          positions[next++] = crossing(Int3{64 * word + std::countr_zero(bits), y, z} - Int3::all(1), axis);
        }
      }
    });
    return positions;
  }

  std::vector<Triangle> triangles() {
    std::vector<std::vector<Triangle>> layers(inside_.size().z - 1);
    tbb::parallel_for(0, inside_.size().z - 1, [&](int z) {
      for (int y = 0; y + 1 < inside_.size().y; ++y) add_row_of_cells(y, z, layers[z]);
    });
    std::vector<Triangle> all;
    all.reserve(2 * first_vertex_.back());
    for (const std::vector<Triangle>& layer : layers) all.insert(all.end(), layer.begin(), layer.end());
    if (scan_.layout().world_from_voxel.determinant() < 0) {
      for (Triangle& triangle : all) std::swap(triangle[1], triangle[2]);
    }
    return all;
  }

 private:
  template <class Visit>
  void for_each_edge_row(const Visit& visit) const {
    tbb::parallel_for(0, inside_.size().z, [&](int z) {
      for (int y = 0; y < inside_.size().y; ++y) {
        for (int axis = 0; axis < 3; ++axis) visit(y, z, axis);
      }
    });
  }

  std::size_t& first_vertex(int y, int z, int axis) { return first_vertex_[3 * inside_.row_index(y, z) + axis]; }

  [[nodiscard]] Vec3f crossing(Int3 voxel, int axis) const {
    Int3 next = voxel;
    ++next[axis];
    const double low = scan_.at(voxel);
    const double high = scan_.at(next);  // The same, at a cap.
    Vec3 point = voxel.as<double>();
    point[axis] += low == high ? 0.5 : std::clamp((level_ - low) / (high - low), kLeastFraction, 1 - kLeastFraction);
    return scan_.layout().world_from_voxel.point(point).as<float>();
  }

  void add_row_of_cells(int y, int z, std::vector<Triangle>& triangles) {
    const std::array<CubeCase, 256>& cases = cube_cases();
    std::array<std::array<std::size_t, 3>, 4> counted{};  // By the row's corner in Y and Z, and the axis.
    for (int word = 0; word < inside_.words(); ++word) {
      std::array<Word, 8> corners{};
      Word mixed = 0;
      for (int corner = 0; corner < 8; ++corner) {
        corners[corner] = inside_.at(word, y, z, corner);
        mixed |= corners[corner] ^ corners[0];
      }
      if (mixed == 0) continue;
      const auto crossings = [&](int row, int axis) { return corners[2 * row] ^ corners[2 * row | 1 << axis]; };
      for (; mixed != 0; mixed &= mixed - 1) {
        const int x = std::countr_zero(mixed);
        unsigned inside = 0;
        for (int corner = 0; corner < 8; ++corner) inside |= (corners[corner] >> x & 1) << corner;
        const auto vertex_on = [&](CubeEdge edge) {
          const int row = edge.corner / 2;
          const Word before = (Word{1} << x << (edge.corner & 1)) - 1;
          return static_cast<std::uint32_t>(first_vertex(y + row % 2, z + row / 2, edge.axis) +
                                            counted[row][edge.axis] +
                                            std::popcount(crossings(row, edge.axis) & before));
        };
        for (const auto& [a, b, c] : cases[inside]) triangles.push_back({vertex_on(a), vertex_on(b), vertex_on(c)});
      }
      for (int row = 0; row < 4; ++row) {
        for (int axis = 0; axis < 3; ++axis) counted[row][axis] += std::popcount(crossings(row, axis));
      }
    }
  }

  const Scan& scan_;
  double level_;
  InsideBits inside_;
  std::vector<std::size_t> first_vertex_;
};

// For each vertex, the far edges of its triangles.
class Fans {
 public:
  explicit Fans(const MeshPart& part) : starts_(part.positions.size() + 1), rims_(3 * part.triangles.size()) {
    for (const Triangle& triangle : part.triangles) {
      for (const std::uint32_t vertex : triangle) ++starts_[vertex];
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (const Triangle& triangle : part.triangles) {
      for (int i = 0; i < 3; ++i) rims_[--starts_[triangle[i]]] = {triangle[(i + 1) % 3], triangle[(i + 2) % 3]};
    }
  }

  // Each vertex's result is `finish(vertex, mean of term(a, b))`, with the far edge a-b measured from the vertex.
  template <class Term, class Finish>
  void gather(const std::vector<Vec3f>& positions, std::vector<Vec3f>& results, const Term& term,
              const Finish& finish) const {
    results.resize(positions.size());
    tbb::parallel_for(std::size_t{0}, positions.size(), [&](std::size_t vertex) {
      const Vec3f centre = positions[vertex];
      Vec3f sum;
      for (std::uint32_t i = starts_[vertex]; i < starts_[vertex + 1]; ++i) {
        sum += term(positions[rims_[i][0]] - centre, positions[rims_[i][1]] - centre);
      }
      results[vertex] = finish(centre, sum / static_cast<float>(starts_[vertex + 1] - starts_[vertex]));
    });
  }

 private:
  std::vector<std::uint32_t> starts_;
  std::vector<std::array<std::uint32_t, 2>> rims_;
};

// Taubin's smoothing: a step toward the neighbours, then a slightly longer one away.
void smooth_and_shade(MeshPart& part, int rounds) {
  const Fans fans(part);
  std::vector<Vec3f> moved;
  for (int step = 0; step < 2 * rounds; ++step) {
    const float pull = step % 2 == 0 ? 0.6F : -0.63F;
    fans.gather(
        part.positions, moved, [](Vec3f a, Vec3f) { return a; },
        [pull](Vec3f centre, Vec3f offset) { return centre + offset * pull; });
    part.positions.swap(moved);
  }
  fans.gather(
      part.positions, part.normals, [](Vec3f a, Vec3f b) { return cross(a, b); },
      [](Vec3f, Vec3f area) {
        return area == Vec3f{} ? Vec3f{0, 0, 1} : normalize(area.as<double>()).as<float>();
      });
}

}  // namespace

Mesh isosurface(const Scan& scan, double level, int smoothing) {
  Extraction extraction(scan, level);
  MeshPart part{.name = "isosurface", .positions = extraction.positions(), .triangles = extraction.triangles()};
  Mesh mesh;
  if (part.triangles.empty()) return mesh;
  smooth_and_shade(part, smoothing);
  for (const Vec3f position : part.positions) mesh.bounds.include(position.as<double>());
  mesh.parts.push_back(std::move(part));
  return mesh;
}

}  // namespace sfumato
