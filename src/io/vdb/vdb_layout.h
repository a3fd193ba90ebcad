#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "io/vdb/vdb_transform.h"
#include "io/vdb/vdb_tree.h"

// The table of contents of a VDB file.

namespace sfumato::vdb {

// Values as their bytes. Long ones, which nothing here needs, are left empty.
using Metadata = std::map<std::string, std::string>;

struct StoredTree {
  ValueFormat format;
  Vec3f background;
  std::uint64_t begin = 0, end = 0;  // In the file.
};

struct StoredGrid {
  std::string name;
  std::string type;  // "float", or the file's own word where the tree has an unusual shape.
  Metadata metadata;
  Transform transform;
  std::optional<StoredTree> tree;  // Absent for a type that cannot be read. Instances share one.
};

struct Layout {
  Metadata metadata;
  std::vector<StoredGrid> grids;
};

Layout read_layout(const InputFile& file);

}  // namespace sfumato::vdb
