#include "io/vdb/vdb_layout.h"

#include "core/error.h"
#include "core/wording.h"

namespace sfumato::vdb {
namespace {

constexpr std::string_view kMagic{" BDV\0\0\0\0", 8};
constexpr std::uint32_t kOldestVersion = 222;
constexpr std::uint32_t kNewestVersion = 225;
constexpr std::uint32_t kMostGrids = 1 << 16;
constexpr char kRepeatMark = '\x1e';  // Comes before the number that makes a shared name unique.

bool remove_suffix(std::string& text, std::string_view suffix) {
  if (!text.ends_with(suffix)) return false;
  text.resize(text.size() - suffix.size());
  return true;
}

Metadata read_metadata(ByteReader& reader) {
  constexpr std::uint32_t kLongestKept = 256;
  Metadata metadata;
  for (auto left = reader.read<std::uint32_t>(); left > 0; --left) {
    std::string& value = metadata[read_string(reader)];
    if (read_string(reader).empty()) reader.refuse_damaged("metadata has no type");
    const auto size = reader.read<std::uint32_t>();
    if (size <= kLongestKept) {
      value = reader.bytes(size);
    } else {
      reader.skip(size);
    }
  }
  return metadata;
}

// Returns whether the file records where each grid ends. One that was written as a stream does not.
bool read_header(const InputFile& file, ByteReader& reader) {
  const std::string_view start = reader.bytes(std::min<std::uint64_t>(kMagic.size(), file.size()));
  if (start.starts_with("NanoVDB")) {
    refuse("{}: this is a NanoVDB file; convert it to OpenVDB with nanovdb_convert", file.name());
  }
  if (!kMagic.starts_with(start)) {
    refuse("{}: not an OpenVDB file, whatever its name says; export the volume as .vdb again", file.name());
  }
  const auto version = reader.read<std::uint32_t>();
  if (version < kOldestVersion || version > kNewestVersion) {
    refuse("{}: VDB format version {} is not one of {} to {}; save it again with OpenVDB 10 or a program that uses it",
           file.name(), version, kOldestVersion, kNewestVersion);
  }
  reader.skip(8);  // The library's version.
  const bool has_offsets = reader.read<std::uint8_t>() != 0;
  reader.skip(36);  // A UUID.
  return has_offsets;
}

// What precedes each grid.
struct Descriptor {
  std::string unique_name;
  std::string type;
  std::string instance_of;
  std::uint64_t begin = 0, voxels_begin = 0, end = 0;
};

Descriptor read_descriptor(ByteReader& reader) {
  return {read_string(reader),          read_string(reader),          read_string(reader),
          reader.read<std::uint64_t>(), reader.read<std::uint64_t>(), reader.read<std::uint64_t>()};
}

// Leaves `reader` at the start of the grid's tree.
StoredGrid read_grid(ByteReader& reader, const Descriptor& descriptor) {
  std::string type = descriptor.type;
  const bool saved_as_half = remove_suffix(type, "_HalfFloat");
  if (type.starts_with("Tree_") && remove_suffix(type, "_5_4_3")) type.erase(0, type.find('_') + 1);
  const auto compression = reader.read<std::uint32_t>();
  StoredGrid grid{without_unprintable(descriptor.unique_name.substr(0, descriptor.unique_name.find(kRepeatMark))),
                  without_unprintable(type), read_metadata(reader), read_transform(reader)};
  if (std::optional<ValueFormat> format = ValueFormat::named(type); format && descriptor.instance_of.empty()) {
    format->saved_as_half = saved_as_half;
    format->compression = compression;
    ByteReader ahead = reader;
    grid.tree = {*format, Tree::read_background(ahead, *format), reader.position(), descriptor.end};
  }
  return grid;
}

}  // namespace

Layout read_layout(const InputFile& file) {
  ByteReader reader(file, 0, file.size());
  const bool has_offsets = read_header(file, reader);
  Layout layout{read_metadata(reader)};
  const auto count = reader.read<std::uint32_t>();
  if (count > kMostGrids)
    refuse("{}: claims {} grids, and the limit is {}; export fewer", file.name(), count, kMostGrids);

  std::map<std::string, std::optional<StoredTree>> trees;
  for (std::uint32_t i = 0; i < count; ++i) {
    const Descriptor descriptor = read_descriptor(reader);
    if (has_offsets && descriptor.end > file.size()) file.refuse_truncated();
    StoredGrid& grid = layout.grids.emplace_back(read_grid(reader, descriptor));

    if (has_offsets) {
      if (descriptor.end < reader.position()) reader.refuse_damaged("a grid was never finished");
      reader.skip(descriptor.end - reader.position());
    } else if (grid.tree) {
      const Tree walked(file, reader, grid.tree->format);
      grid.tree->end = reader.position();
    } else if (descriptor.instance_of.empty() && i + 1 < count) {
      refuse("{}: the grids after \"{}\" cannot be found, as it is of type {} in a streamed file; export without it",
             file.name(), grid.name, grid.type);
    }

    if (!descriptor.instance_of.empty()) {
      if (!trees.contains(descriptor.instance_of)) reader.refuse_damaged("a grid is an instance of a missing one");
      grid.tree = trees[descriptor.instance_of];
    }
    trees[descriptor.unique_name] = grid.tree;
  }
  return layout;
}

}  // namespace sfumato::vdb
