#include "sfumato/memory_file.h"

#include "io/arrays.h"
#include "shot/memory_files.h"

namespace sfumato {

MemoryFile MemoryFile::medium(const std::map<std::string, VoxelArray>& grids) {
  NamedGrids converted;
  for (const auto& [name, array] : grids) converted[name] = grid_from_array(array);
  return MemoryFile(add_memory_file(std::move(converted)));
}

MemoryFile MemoryFile::scan(const VoxelArray& voxels) { return MemoryFile(add_memory_file(scan_from_array(voxels))); }

MemoryFile MemoryFile::mesh(std::span<const float> positions, std::span<const std::int64_t> triangles,
                            std::span<const float> colors) {
  return MemoryFile(add_memory_file(mesh_from_arrays(positions, triangles, colors)));
}

}  // namespace sfumato
