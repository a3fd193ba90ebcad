#pragma once

#include "io/vdb/vdb_file.h"
#include "io/vdb/vdb_layout.h"

// What is made from the voxels of a grid whose tree can be read.

namespace sfumato::vdb {

// How stored values become those of a field.
struct Reading {
  int component = 0;
  float sign = 1;
  bool level_set = false;
  Vec3 index_offset;  // Where in its voxel the value lies.
};

Grid read_field(const InputFile& file, const StoredGrid& grid, const StoredTree& stored, const Reading& reading);

VdbStatistics measure(const InputFile& file, const StoredGrid& grid, const StoredTree& stored);

}  // namespace sfumato::vdb
