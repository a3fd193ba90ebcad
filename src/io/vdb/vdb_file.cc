#include "io/vdb/vdb_file.h"

#include <algorithm>

#include "core/text.h"
#include "io/vdb/vdb_field.h"

namespace sfumato {
namespace {

std::string text_of(const vdb::Metadata& metadata, const std::string& key) {
  const auto found = metadata.find(key);
  return found == metadata.end() ? "" : found->second;
}

template <class T>
std::optional<T> value_of(const vdb::Metadata& metadata, const std::string& key) {
  const std::string bytes = text_of(metadata, key);
  if (bytes.size() != sizeof(T)) return std::nullopt;
  T value;
  std::memcpy(static_cast<void*>(&value), bytes.data(), sizeof(T));
  return value;
}

GridKind kind_of(const vdb::StoredGrid& grid) {
  if (grid.type.starts_with("ptdata") || grid.type.starts_with("ptidx")) return GridKind::kPoints;
  if (!grid.tree) return GridKind::kUnknown;
  if (grid.tree->format.components == 3) return GridKind::kVector;
  if (grid.tree->format.number == vdb::Number::kBit) return GridKind::kMask;
  return text_of(grid.metadata, "class") == "level set" ? GridKind::kLevelSet : GridKind::kScalar;
}

std::string flaw_of(const vdb::StoredGrid& grid, GridKind kind) {
  if (kind == GridKind::kPoints) return "it holds points";
  if (!grid.tree) return fmt::format("its type, {}, is unknown", grid.type);
  if (kind == GridKind::kVector) return "it holds vectors";
  if (kind == GridKind::kMask) return "it is a mask";
  const float background = grid.tree->background.x;
  return kind == GridKind::kScalar && background != 0 ? fmt::format("its background is {}, not 0", background) : "";
}

std::vector<VdbGrid> describe(const std::vector<vdb::StoredGrid>& stored_grids) {
  std::map<std::string, int> total;
  std::map<std::string, int> seen;
  for (const vdb::StoredGrid& stored : stored_grids) ++total[stored.name];
  std::vector<VdbGrid> grids;
  for (const vdb::StoredGrid& stored : stored_grids) {
    VdbGrid grid{stored.name, stored.name, stored.type, text_of(stored.metadata, "class"), kind_of(stored)};
    if (grid.name.empty() || total[grid.name] > 1) grid.selector += fmt::format("[{}]", seen[grid.name]++);
    if (grid.grid_class != "fog volume" && grid.grid_class != "level set" && grid.grid_class != "staggered") {
      grid.grid_class = "unknown";
    }
    grid.active_voxels = value_of<std::uint64_t>(stored.metadata, "file_voxel_count");
    grid.flaw = flaw_of(stored, grid.kind);
    grids.push_back(std::move(grid));
  }
  return grids;
}

VdbWriter writer_of(const vdb::Layout& layout) {
  std::string creators = text_of(layout.metadata, "creator");
  for (const vdb::StoredGrid& grid : layout.grids) {
    if (grid.metadata.contains("file_base_resolution")) return VdbWriter::kBlender;  // Mantaflow names no creator.
    creators += text_of(grid.metadata, "creator");
  }
  creators = lowercase(creators);
  const auto names = [&creators](const char* program) { return creators.find(program) != std::string::npos; };
  if (names("houdini")) return VdbWriter::kHoudini;
  if (names("blender") || names("mantaflow")) return VdbWriter::kBlender;
  return names("embergen") ? VdbWriter::kEmberGen : VdbWriter::kUnknown;
}

}  // namespace

struct VdbFile::Contents {
  explicit Contents(const std::filesystem::path& path)
      : file(path), layout(vdb::read_layout(file)), grids(describe(layout.grids)) {}

  [[nodiscard]] const vdb::StoredGrid& stored(const VdbGrid& grid) const {
    return layout.grids.at(std::ranges::find(grids, grid.selector, &VdbGrid::selector) - grids.begin());
  }

  [[nodiscard]] std::string place(const VdbGrid& grid) const {
    return fmt::format("{}: grid \"{}\"", file.name(), grid.selector);
  }

  [[nodiscard]] Grid read(const VdbGrid& grid, int components, const vdb::Reading& reading) const {
    const vdb::StoredGrid& from = stored(grid);
    if (!from.tree || from.tree->format.components != components) {
      if (components == 3) refuse("{}: its type is {}, not a vector; name a velocity grid", place(grid), grid.type);
      refuse("{}: {}; name a grid of scalars, or convert this one to a fog volume", place(grid), grid.flaw);
    }
    return vdb::read_field(file, from, *from.tree, reading);
  }

  void note_frustum(const VdbGrid& grid, const Warn& warn) const {
    if (stored(grid).transform.frustum) warn(place(grid) + ": it lies in a frustum, and is resampled to even voxels");
  }

  InputFile file;
  vdb::Layout layout;
  std::vector<VdbGrid> grids;
};

VdbFile::VdbFile(const std::filesystem::path& path) : contents_(std::make_unique<Contents>(path)) {}
VdbFile::VdbFile(VdbFile&&) noexcept = default;
VdbFile& VdbFile::operator=(VdbFile&&) noexcept = default;
VdbFile::~VdbFile() = default;

const std::vector<VdbGrid>& VdbFile::grids() const { return contents_->grids; }

VdbWriter VdbFile::writer() const { return writer_of(contents_->layout); }

Vec3 VdbFile::up() const {
  return writer() == VdbWriter::kBlender || writer() == VdbWriter::kEmberGen ? Vec3{0, 0, 1} : Vec3{0, 1, 0};
}

const VdbGrid* VdbFile::find(const std::string& selector) const {
  auto found = std::ranges::find(grids(), selector, &VdbGrid::selector);
  if (found == grids().end()) {
    found = std::ranges::find_if(
        grids(), [&](const VdbGrid& grid) { return grid.name == selector || grid.name + "[0]" == selector; });
  }
  return found == grids().end() ? nullptr : &*found;
}

VdbStatistics VdbFile::statistics(const VdbGrid& grid) const {
  const vdb::StoredGrid& stored = contents_->stored(grid);
  if (stored.tree) return vdb::measure(contents_->file, stored, *stored.tree);
  const auto low = value_of<Int3>(stored.metadata, "file_bbox_min");
  const auto high = value_of<Int3>(stored.metadata, "file_bbox_max");
  const Box bounds = low && high && low->x <= high->x ? Box{low->as<double>(), high->as<double>()} : Box{};
  return {.active_voxels = grid.active_voxels.value_or(0),
          .index_bounds = bounds,
          .object_bounds = stored.transform.box(bounds),
          .voxel_size = stored.transform.voxel_size()};
}

Grid VdbFile::read(const VdbGrid& grid, const Warn& warn) const {
  Grid result = contents_->read(grid, 1, {.level_set = grid.kind == GridKind::kLevelSet});
  if (grid.kind == GridKind::kLevelSet) warn(contents_->place(grid) + ": a level set, drawn as the fog inside it");
  if (grid.kind == GridKind::kScalar && !grid.flaw.empty()) {
    warn(fmt::format("{}: {}; only its active voxels are drawn", contents_->place(grid), grid.flaw));
  }
  contents_->note_frustum(grid, warn);
  return result;
}

VelocityGrid VdbFile::read_velocity(const VdbGrid& grid, const Warn& warn) const {
  VelocityGrid velocity;
  for (int axis = 0; axis < 3; ++axis) {
    Vec3 offset;
    if (grid.grid_class == "staggered") offset[axis] = -0.5;  // Each component is on its voxel's near face.
    velocity.positive[axis] = contents_->read(grid, 3, {.component = axis, .sign = 1, .index_offset = offset});
    velocity.negative[axis] = contents_->read(grid, 3, {.component = axis, .sign = -1, .index_offset = offset});
  }
  contents_->note_frustum(grid, warn);
  return velocity;
}

VelocityGrid VdbFile::read_velocity(const std::array<const VdbGrid*, 3>& components, const Warn& warn) const {
  VelocityGrid velocity;
  for (int axis = 0; axis < 3; ++axis) {
    velocity.positive[axis] = contents_->read(*components[axis], 1, {.sign = 1});
    velocity.negative[axis] = contents_->read(*components[axis], 1, {.sign = -1});
    contents_->note_frustum(*components[axis], warn);
  }
  return velocity;
}

}  // namespace sfumato
