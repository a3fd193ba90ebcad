#include "io/vdb/vdb_field.h"

#include "core/memory.h"

namespace sfumato::vdb {
namespace {

constexpr int kLeafLog2Side = 3;

// A level set's fog fades evenly about the surface, so that it has the shape's own volume. A sharper edge than this
// cannot be rebuilt from the voxels, and shows as rings.
constexpr float kEdgeVoxels = 3;

Tree read_tree(const InputFile& file, const StoredTree& stored) {
  ByteReader reader(file, stored.begin, stored.end);
  Tree tree(file, reader, stored.format);
  if (reader.position() != stored.end) reader.refuse_damaged("a grid ends before it should");
  return tree;
}

// A stored value as a field's.
class Conversion {
 public:
  Conversion(const Reading& reading, const Transform& transform, float background) : reading_(reading) {
    const float wanted = kEdgeVoxels * static_cast<float>(mean(transform.voxel_size()));
    edge_width_ = background > 0 ? std::min(wanted, 2 * background) : wanted;  // Distances end with the narrow band.
  }

  float operator()(float value, bool active) const {
    if (!reading_.level_set) return active ? value * reading_.sign : 0;
    if (!active) return value < 0 ? 1 : 0;
    const float depth = std::clamp(0.5F - value / edge_width_, 0.0F, 1.0F);
    return depth * depth * (3 - 2 * depth);
  }

 private:
  Reading reading_;
  float edge_width_;
};

// The leaves first, then the blocks of the tiles.
struct Blocks {
  std::vector<Int3> places;
  std::vector<float> tile_values;
};

Blocks list_blocks(const Tree& tree, const Conversion& convert, int component) {
  const auto value_of = [&](const Tree::Tile& tile) { return convert(tile.value[component], tile.active); };
  auto count = static_cast<double>(tree.leaves().size());
  for (const Tree::Tile& tile : tree.tiles()) count += value_of(tile) > 0 ? std::pow(tile.side_blocks, 3) : 0;
  if (count > kMaxFieldBricks) {
    refuse("it has {:.0f} blocks of 8x8x8 voxels, and the limit is {}; resample it", count, kMaxFieldBricks);
  }
  require_memory(static_cast<double>(tree.leaves().size()) * kBrickPoints * sizeof(std::uint16_t), "it", "resample it");
  Blocks blocks;
  for (const Tree::Leaf& leaf : tree.leaves()) blocks.places.push_back(leaf.place);
  for (const Tree::Tile& tile : tree.tiles()) {
    if (!(value_of(tile) > 0)) continue;
    for_each_point(tile.place, tile.place + Int3::all(tile.side_blocks - 1), [&](Int3 place) {
      blocks.places.push_back(place);
      blocks.tile_values.push_back(value_of(tile));
    });
  }
  return blocks;
}

// Kernels hold indices in floats, so voxels far from index 0 are moved there. Returns the index that 0 then stands for.
Vec3 move_near_origin(std::vector<Int3>& places) {
  constexpr double kFarBlocks = 512;
  Box box;
  for (const Int3& place : places) box.include(place.as<double>());
  if (box.empty() || greatest(abs(box.centre())) < kFarBlocks) return {};
  const Int3 centre = floor_to_int(box.centre());
  for (Int3& place : places) place = place - centre;
  return centre.as<double>() * kBrickCells;
}

}  // namespace

Grid read_field(const InputFile& file, const StoredGrid& grid, const StoredTree& stored, const Reading& reading) {
  const Tree tree = read_tree(file, stored);
  const Conversion convert(reading, grid.transform, tree.background().x);
  try {
    if (!grid.transform.invertible()) refuse("its transform gives voxels no size; export it with a valid one");
    Blocks blocks = list_blocks(tree, convert, reading.component);
    const Vec3 origin = move_near_origin(blocks.places);
    const auto fill = [&](std::size_t index, std::span<float, kBlockVoxels> values) {
      if (index >= tree.leaves().size()) {
        std::ranges::fill(values, blocks.tile_values[index - tree.leaves().size()]);
        return;
      }
      const Tree::Voxels voxels = tree.read(tree.leaves()[index]);
      for (int i = 0; i < kBlockVoxels; ++i) {
        const Int3 voxel = position_in_node(i, kLeafLog2Side);
        values[voxel_in_block(voxel.x, voxel.y, voxel.z)] =
            convert(voxels.numbers[i * stored.format.components + reading.component], is_on(voxels.active, i));
      }
    };
    return grid.transform.place(field_from_blocks(blocks.places, fill), origin + reading.index_offset);
  } catch (const InputError& error) {
    if (std::string_view(error.what()).starts_with(file.name() + ":")) throw;
    refuse("{}: grid \"{}\": {}", file.name(), grid.name, error.what());
  }
}

VdbStatistics measure(const InputFile& file, const StoredGrid& grid, const StoredTree& stored) {
  const Tree tree = read_tree(file, stored);
  const bool vectors = stored.format.components == 3;
  VdbStatistics statistics;
  const auto add_cube = [&](Int3 first_voxel, std::uint64_t side, Vec3f stored_value) {
    statistics.active_voxels += side * side * side;
    const Vec3 low = first_voxel.as<double>();
    statistics.index_bounds.include(Box{low, low + Vec3::all(static_cast<double>(side - 1))});
    const double value = vectors ? length(stored_value.as<double>()) : stored_value.x;
    if (!std::isfinite(value)) return;
    statistics.least = std::min(statistics.least.value_or(value), value);
    statistics.greatest = std::max(statistics.greatest.value_or(value), value);
  };
  for (const Tree::Tile& tile : tree.tiles()) {
    if (tile.active) add_cube(tile.place * kBrickCells, std::uint64_t{kBrickCells} * tile.side_blocks, tile.value);
  }
  for (const Tree::Leaf& leaf : tree.leaves()) {
    const Tree::Voxels voxels = tree.read(leaf);
    for_each_on(voxels.active, [&](int i) {
      const float* value = &voxels.numbers[static_cast<std::size_t>(i) * stored.format.components];
      add_cube(leaf.place * kBrickCells + position_in_node(i, kLeafLog2Side), 1,
               vectors ? Vec3f{value[0], value[1], value[2]} : Vec3f{value[0]});
    });
  }
  statistics.object_bounds = grid.transform.box(statistics.index_bounds);
  statistics.voxel_size = grid.transform.voxel_size();
  return statistics;
}

}  // namespace sfumato::vdb
