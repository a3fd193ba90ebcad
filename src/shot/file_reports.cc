#include "core/wording.h"
#include "io/mesh/mesh_file.h"
#include "io/scan/scan_file.h"
#include "io/vdb/vdb_file.h"
#include "shot/grid_choice.h"
#include "shot/report.h"

namespace sfumato {
namespace {

namespace fs = std::filesystem;

Json or_null(std::optional<double> x) { return x ? Json(*x) : Json(); }

// The side of the patient that each axis of the voxels runs toward, as in "LPS".
std::string axis_letters(const Affine& world_from_voxel) {
  std::string letters;
  for (int axis = 0; axis < 3; ++axis) {
    const Vec3 direction = world_from_voxel.column(axis);
    const int nearest = main_axis(direction);
    letters += (direction[nearest] > 0 ? "LPS" : "RAI")[nearest];
  }
  return letters;
}

}  // namespace

void add_volume(Report& report, const fs::path& path) {
  const VdbFile file(path);
  constexpr std::array kWriters{"", "Houdini", "Blender", "EmberGen"};
  if (file.writer() != VdbWriter::kUnknown) {
    const char* writer = kWriters.at(static_cast<std::size_t>(file.writer()));
    report.add("writer", writer, fmt::format("{} ({} is up)", writer, "XYZ"[main_axis(file.up())]));
  }
  const VdbGrid* density = likeliest_density(file.grids());
  Table rows{{"grid", "type", "active voxels", "size", "voxel", "min", "max", ""}};
  Json grids = Json::array();
  Box bounds;
  for (const VdbGrid& grid : file.grids()) {
    const VdbStatistics found = file.statistics(grid);
    const Int3 size = found.index_bounds.empty() ? Int3{} : (found.index_bounds.size() + Vec3::all(1)).as<int>();
    if (&grid == density || (density == nullptr && grid.flaw.empty())) bounds.include(found.object_bounds);
    grids.push_back({{"name", grid.name},
                     {"type", grid.type},
                     {"active_voxels", found.active_voxels},
                     {"min", or_null(found.least)},
                     {"max", or_null(found.greatest)},
                     {"selector", grid.selector},
                     {"class", grid.grid_class},
                     {"size", {size.x, size.y, size.z}},
                     {"voxel_size", json_of(found.voxel_size)},
                     {"bounds", json_of(found.object_bounds)}});
    const auto value = [](std::optional<double> x) { return x ? fmt::format("{:.4g}", *x) : "-"; };
    const bool cubic_voxels = least(found.voxel_size) > 0.9999 * greatest(found.voxel_size);
    std::string remark = grid.kind == GridKind::kLevelSet ? "a level set" : grid.flaw;
    if (&grid == density) remark += remark.empty() ? "drawn by default" : ", drawn by default";
    rows.push_back({printable(grid.selector), printable(grid.type), with_commas(found.active_voxels),
                    fmt::format("{}x{}x{}", size.x, size.y, size.z),
                    cubic_voxels ? value(found.voxel_size.x) : words_of(found.voxel_size), value(found.least),
                    value(found.greatest), remark});
  }
  report.add("bounds", json_of(bounds), words_of(bounds));
  report.add("grids", grids, grids.empty() ? "none" : "");
  if (!grids.empty()) report.add(rows);
}

void add_scan(Report& report, const fs::path& path) {
  std::vector<std::string> warnings;
  const Scan scan = read_scan(path, {}, [&](const std::string& warning) { warnings.push_back(warning); });
  const ScanLayout& layout = scan.layout();
  const Affine& world_from_voxel = layout.world_from_voxel;
  const auto [x, y, z] = layout.size;
  constexpr std::array kModalities{"", "CT", "MR", "other"};
  if (layout.modality != Modality::kUnknown) {
    const char* modality = kModalities.at(static_cast<std::size_t>(layout.modality));
    report.add("modality", modality, modality);
  }
  const int bits = scan.with_codes([](const auto* codes) { return static_cast<int>(8 * sizeof(*codes)); });
  report.add("size", {x, y, z}, fmt::format("{}x{}x{} voxels of {} bits", x, y, z, bits));
  report.add("bits", bits, "");
  if (const int count = scan_frame_count(path); count > 1) {
    report.add("time_points", count, fmt::format("{}, as frames; the first is described here", count));
  }
  report.add("spacing", json_of(layout.spacing()), words_of(layout.spacing()) + " mm");
  report.add("min", scan.least(), fmt::format("{:.6g}", scan.least()));
  report.add("max", scan.greatest(), fmt::format("{:.6g}", scan.greatest()));
  const std::string axes = axis_letters(world_from_voxel);
  report.add("axes", layout.anatomical ? Json(axes) : Json(), layout.anatomical ? axes : "not stated");
  const Box bounds = world_from_voxel.box(scan.bounds());
  report.add("bounds", json_of(bounds), words_of(bounds));

  Json matrix = Json::array();
  Table rows{{"world from voxel", "i", "j", "k", "1"}};
  for (int axis = 0; axis < 3; ++axis) {
    const Vec3 row = world_from_voxel.rows[axis];
    matrix.push_back(Json::array());
    rows.push_back({std::array{"x (left)", "y (posterior)", "z (superior)"}[axis]});
    for (const double entry : {row.x, row.y, row.z, world_from_voxel.offset[axis]}) {
      matrix.back().push_back(entry + 0.0);  // Never -0.
      rows.back().push_back(fmt::format("{:.6g}", entry + 0.0));
    }
  }
  matrix.push_back({0.0, 0.0, 0.0, 1.0});
  report.add("world_from_voxel", matrix, "");
  report.add(rows);
  report.add("warnings", warnings, "");
  if (!warnings.empty()) report.text += '\n';
  for (const std::string& warning : warnings) report.text += fmt::format("  {}\n", warning);
}

void add_mesh(Report& report, const fs::path& path) {
  std::vector<std::string> warnings;
  const Mesh mesh = read_mesh(path, [&](const std::string& warning) { warnings.push_back(warning); });
  Table rows{{"id", "part", "triangles", "vertices", "opacity", "colour"}};
  Json parts = Json::array();
  std::uint64_t triangles = 0;
  for (const MeshPart& part : mesh.parts) {
    triangles += part.triangles.size();
    const std::size_t id = parts.size() + 1;
    parts.push_back({{"id", id},
                     {"name", part.name},
                     {"triangles", part.triangles.size()},
                     {"vertices", part.positions.size()},
                     {"opacity", part.opacity}});
    const std::string color = part.colors.empty() ? words_of(part.color) : "by vertex";
    rows.push_back({std::to_string(id), printable(part.name), with_commas(part.triangles.size()),
                    with_commas(part.positions.size()), fmt::format("{:.3g}", part.opacity),
                    part.texture ? "textured" : color});
  }
  report.add("triangles", triangles, with_commas(triangles));
  report.add("bounds", json_of(mesh.bounds), words_of(mesh.bounds));
  report.add("warnings", warnings, listed(warnings, "and"));
  report.add("parts", parts, "");
  report.add(rows);
}

}  // namespace sfumato
