#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <string>

#include "sfumato/export.h"

namespace sfumato {

/// Numbers on a grid, in any order in memory. Voxel (i, j, k) is element i·strides[0] + j·strides[1] + k·strides[2].
struct VoxelArray {
  enum class Type { kUint8, kInt8, kUint16, kInt16, kUint32, kInt32, kFloat32, kFloat64, kUint64, kInt64, kFloat16 };

  const void* first = nullptr;  ///< Voxel (0, 0, 0).
  Type type = Type::kFloat32;
  std::array<std::int64_t, 3> size{};
  std::array<std::int64_t, 3> strides{};                                        ///< In elements, of either sign.
  std::array<double, 12> world_from_voxel{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0};  ///< Three rows of four.
};

/// Data that any scene may name as it would a file, for as long as this or a copy of it lives. It holds its own copy
/// and never changes, so a Renderer keeps the work that depends on it. Faults throw InputError.
class SFUMATO_API MemoryFile {
 public:
  /// Stands for a VDB file with these grids.
  static MemoryFile medium(const std::map<std::string, VoxelArray>& grids);
  static MemoryFile scan(const VoxelArray& voxels);
  /// Three numbers for each vertex, for each triangle, and for each vertex's linear colour if there are any.
  static MemoryFile mesh(std::span<const float> positions, std::span<const std::int64_t> triangles,
                         std::span<const float> colors = {});

  /// The value for a `file` key, such as "memory:3.vdb". No other in this process ever has it.
  [[nodiscard]] const std::string& name() const { return *name_; }

 private:
  explicit MemoryFile(std::shared_ptr<const std::string> name) : name_(std::move(name)) {}
  std::shared_ptr<const std::string> name_;  // Shares the ownership of the data.
};

}  // namespace sfumato
