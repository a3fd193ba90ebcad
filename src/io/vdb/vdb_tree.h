#pragma once

#include <array>
#include <vector>

#include "field/blocks.h"
#include "io/vdb/vdb_values.h"

namespace sfumato::vdb {

using LeafMask = std::array<std::uint64_t, kBlockVoxels / 64>;

// Where the i-th value of a node with 2^log2_side along an edge lies: z changes fastest.
constexpr Int3 position_in_node(int i, int log2_side) {
  const int last = (1 << log2_side) - 1;
  return {i >> 2 * log2_side, i >> log2_side & last, i & last};
}

// The shape of a tree with nodes 32, 16 and 8 wide. Its voxels stay in the file until a leaf is read.
class Tree {
 public:
  // A cube of one value.
  struct Tile {
    Int3 place;  // Of its first block.
    int side_blocks = 1;
    bool active = false;
    Vec3f value;
  };

  struct Leaf {
    Int3 place;
    std::uint64_t begin = 0, end = 0;  // In the file.
  };

  struct Voxels {
    LeafMask active;
    std::array<float, std::size_t{3} * kBlockVoxels> numbers;  // `components` for each position_in_node.
  };

  // Leaves `reader` at the end of the tree.
  Tree(const InputFile& file, ByteReader& reader, const ValueFormat& format);

  // Reads only as far as the background value.
  static Vec3f read_background(ByteReader& reader, const ValueFormat& format);

  [[nodiscard]] Vec3f background() const { return background_; }
  // Those that are active, and the negative ones that are the inside of a level set.
  [[nodiscard]] const std::vector<Tile>& tiles() const { return tiles_; }
  [[nodiscard]] const std::vector<Leaf>& leaves() const { return leaves_; }

  // Safe to call from many threads.
  [[nodiscard]] Voxels read(const Leaf& leaf) const;

 private:
  void read_branch(ByteReader& reader, Int3 place, int log2_side);
  void add_tile(const Tile& tile);
  void read_voxels(ByteReader& reader, LeafMask& active, std::span<float> numbers) const;

  const InputFile* file_;
  ValueFormat format_;
  Vec3f background_;
  std::vector<Tile> tiles_;
  std::vector<Leaf> leaves_;
};

}  // namespace sfumato::vdb
