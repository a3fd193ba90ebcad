#include "io/vdb/vdb_tree.h"

#include "core/error.h"

namespace sfumato::vdb {
namespace {

constexpr int kUpperLog2Side = 5;
constexpr int kLowerLog2Side = 4;
constexpr int kUpperSideBlocks = 1 << (kUpperLog2Side + kLowerLog2Side);

Int3 read_root_place(ByteReader& reader) {
  const auto voxel = reader.read<Int3>();
  if ((voxel.x | voxel.y | voxel.z) % (kUpperSideBlocks * kBrickCells) != 0) {
    reader.refuse_damaged("a node is out of place");
  }
  return brick_of(voxel);
}

std::vector<std::uint64_t> read_mask(ByteReader& reader, int bits) {
  std::vector<std::uint64_t> mask(bits / 64);
  std::memcpy(mask.data(), reader.bytes(bits / 8).data(), bits / 8);
  return mask;
}

}  // namespace

Vec3f Tree::read_background(ByteReader& reader, const ValueFormat& format) {
  if (reader.read<std::int32_t>() != 1) reader.refuse_damaged("a tree does not start where it should");
  return read_value(reader, format);
}

// The file has the whole shape first, depth first, and then the leaves' voxels in the same order.
Tree::Tree(const InputFile& file, ByteReader& reader, const ValueFormat& format)
    : file_(&file), format_(format), background_(read_background(reader, format)) {
  const auto tile_count = reader.read<std::uint32_t>();
  const auto child_count = reader.read<std::uint32_t>();
  for (std::uint32_t i = 0; i < tile_count; ++i) {
    const Int3 place = read_root_place(reader);
    const Vec3f value = read_value(reader, format_);
    add_tile({place, kUpperSideBlocks, reader.read<std::uint8_t>() != 0, value});
  }
  for (std::uint32_t i = 0; i < child_count; ++i) read_branch(reader, read_root_place(reader), kUpperLog2Side);
  for (Leaf& leaf : leaves_) {
    leaf.begin = reader.position();
    LeafMask active;
    read_voxels(reader, active, {});
    leaf.end = reader.position();
  }
}

void Tree::read_branch(ByteReader& reader, Int3 place, int log2_side) {
  const int count = 1 << 3 * log2_side;
  const int child_blocks = log2_side == kUpperLog2Side ? 1 << kLowerLog2Side : 1;
  const auto place_of = [&](int i) { return place + position_in_node(i, log2_side) * child_blocks; };
  const std::vector<std::uint64_t> children = read_mask(reader, count);
  const std::vector<std::uint64_t> active = read_mask(reader, count);

  // Inactive tiles matter only in a level set, whose background is never 0.
  const bool has_tiles =
      background_.x != 0 || std::ranges::any_of(active, [](std::uint64_t word) { return word != 0; });
  std::vector<float> numbers(has_tiles ? static_cast<std::size_t>(count) * format_.components : 0);
  read_node_values(reader, format_, active, background_, numbers);
  for (int i = 0; has_tiles && i < count; ++i) {
    const float* value = &numbers[static_cast<std::size_t>(i) * format_.components];
    if ((!is_on(active, i) && value[0] >= 0) || is_on(children, i)) continue;
    add_tile({place_of(i), child_blocks, is_on(active, i),
              format_.components == 1 ? Vec3f{value[0]} : Vec3f{value[0], value[1], value[2]}});
  }

  for_each_on(children, [&](int i) {
    if (log2_side == kUpperLog2Side) return read_branch(reader, place_of(i), kLowerLog2Side);
    reader.skip(sizeof(LeafMask));  // It is repeated with the voxels.
    leaves_.push_back({place_of(i)});
  });
}

void Tree::add_tile(const Tile& tile) {
  const bool inside_level_set = tile.value.x < 0 && tile.value != background_;
  if (!tile.active && !inside_level_set) return;
  if (tiles_.size() == kMaxFieldBricks) {
    refuse("{}: a grid has more than the limit of {} tiles; resample it", file_->name(), kMaxFieldBricks);
  }
  tiles_.push_back(tile);
}

void Tree::read_voxels(ByteReader& reader, LeafMask& active, std::span<float> numbers) const {
  active = reader.read<LeafMask>();
  if (format_.number != Number::kBit) return read_node_values(reader, format_, active, background_, numbers);
  reader.skip(sizeof(Int3));  // The leaf's origin.
  const LeafMask bits = format_.mask_only ? active : reader.read<LeafMask>();
  for (std::size_t i = 0; i < numbers.size(); ++i) numbers[i] = is_on(bits, i) ? 1 : 0;
}

Tree::Voxels Tree::read(const Leaf& leaf) const {
  ByteReader reader(*file_, leaf.begin, leaf.end);
  Voxels voxels;
  read_voxels(reader, voxels.active, std::span(voxels.numbers).first(std::size_t{kBlockVoxels} * format_.components));
  return voxels;
}

}  // namespace sfumato::vdb
