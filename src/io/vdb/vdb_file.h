#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/error.h"
#include "field/field.h"
#include "field/resample.h"

namespace sfumato {

enum class GridKind {
  kScalar,    // Fog, flame, temperature and the like.
  kLevelSet,  // Read as the fog inside it.
  kVector,
  kMask,
  kPoints,
  kUnknown,
};

// The program that wrote a file, as far as the file tells.
enum class VdbWriter {
  kUnknown,
  kHoudini,   // Y is up, and temperature is about 0 to 1.
  kBlender,   // Z is up, and temperature is in thousands of kelvin.
  kEmberGen,  // Z is up.
};

// What is known of a grid without reading its voxels.
struct VdbGrid {
  std::string name;        // May be empty, or shared with other grids.
  std::string selector;    // Unique in the file: "density"; "density[1]" for a shared name; "[0]" for no name.
  std::string type;        // "float", "double", "vec3s", "bool", "ptdataidx32", ...
  std::string grid_class;  // "fog volume", "level set", "staggered" or "unknown".
  GridKind kind = GridKind::kUnknown;
  std::optional<std::uint64_t> active_voxels;  // As the file claims, if it does.
  // Why the grid should not be drawn unasked, such as "it holds points" or "its background is 1, not 0". Empty if it is
  // good.
  std::string flaw;
};

// Of the active values as they are stored, leaving out non-finite ones. A vector counts as its length.
struct VdbStatistics {
  std::uint64_t active_voxels = 0;
  std::optional<double> least, greatest;  // Absent with no values, and for points and unknown types.
  Box index_bounds;                       // Round the active voxels.
  Box object_bounds;
  Vec3 voxel_size;
};

// An OpenVDB file. Opening it reads only its table of contents. Everything here refuses a damaged file by name.
class VdbFile {
 public:
  explicit VdbFile(const std::filesystem::path& path);
  VdbFile(VdbFile&&) noexcept;
  VdbFile& operator=(VdbFile&&) noexcept;
  ~VdbFile();

  // In the file's order. A valid file may have none.
  [[nodiscard]] const std::vector<VdbGrid>& grids() const;
  [[nodiscard]] VdbWriter writer() const;
  [[nodiscard]] Vec3 up() const;  // The writer's; +Y if it is unknown.

  // The grid with that selector, or else the first with that name, or else null. "density[0]" finds a lone "density".
  [[nodiscard]] const VdbGrid* find(const std::string& selector) const;

  // The rest take one of grids().
  [[nodiscard]] VdbStatistics statistics(const VdbGrid& grid) const;

  // Reads a scalar grid, a level set (1 inside) or a mask (1 where it is on), and refuses any other kind. Inactive
  // voxels count as 0. `warn` hears of a level set, a non-zero background and resampling, but not of an empty grid.
  [[nodiscard]] Grid read(const VdbGrid& grid, const Warn& warn) const;

  // Reads a vector grid, with the values as they are stored, and refuses any other kind.
  [[nodiscard]] VelocityGrid read_velocity(const VdbGrid& grid, const Warn& warn) const;
  // The same from three scalar grids, such as Houdini's vel.x, vel.y and vel.z.
  [[nodiscard]] VelocityGrid read_velocity(const std::array<const VdbGrid*, 3>& components, const Warn& warn) const;

 private:
  struct Contents;
  std::unique_ptr<const Contents> contents_;
};

}  // namespace sfumato
