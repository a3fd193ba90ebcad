#include "shot/scan_labels.h"

#include "scan/presets.h"
#include "scene/frame_pattern.h"
#include "shot/sources.h"

namespace sfumato {

namespace {

constexpr double kSlabsAcross = 10;  // A see-through label's opacity is that of this part of the map.

// Whether each voxel of the target falls on a voxel of the map, so that nothing is lost.
bool is_same_lattice(const Affine& map_from_target, Int3 size) {
  const auto on_voxel = [&](Vec3 voxel) {
    const Vec3 p = map_from_target.point(voxel);
    return greatest(abs(p - floor_to_int(p + Vec3::all(0.5)).as<double>())) < 0.05;
  };
  return std::abs(map_from_target.mean_scale() - 1) < 1e-3 &&
         std::ranges::all_of(Box{{}, size.as<double>()}.corners(), on_voxel);
}

Labels on_grid_of(const LoadedScan& scan, const LoadedScan& map, bool spacing_replaced, const Warn& warn) {
  const ScanLayout& target = scan.scan->layout();
  const ScanLayout& own = map.scan->layout();
  // An array of the scan's size that does not say where it lies was made from that scan.
  const bool follows = own.size == target.size && (spacing_replaced || !own.anatomical || !target.anatomical);
  const Affine map_from_target = follows ? Affine() : own.world_from_voxel.inverse() * target.world_from_voxel;
  Labels labels;
  try {
    labels = index_labels(*map.scan, map_from_target, target);
  } catch (const InputError& error) {
    refuse("{}: {}", map.name, error.what());
  }
  if (labels.numbers.size() == 1) {
    warn(map.name + (map.scan->greatest() > 0 ? ": none of its labels lies inside the scan" : ": nothing is labelled"));
  } else if (!is_same_lattice(map_from_target, target.size)) {
    warn(fmt::format("{}: resampled to the grid of {}, by the nearest voxel", map.name, scan.name));
  }
  return labels;
}

}  // namespace

LoadedLabels load_labels(const SceneDocument& document, std::size_t index, const ScanModel& model,
                         const LoadedScan& scan, int frame, Lease& lease) {
  const std::optional<std::string> file = model.labels ? model.labels->file : std::nullopt;
  return blaming(document, fmt::format("volumes.{}.{}", index, file ? "labels" : "file"), [&] {
    LoadedScan map = scan;
    if (file) {
      const std::filesystem::path input = document.resolve(*file);
      map = load_scan(input_at_frame(input, frame), {.frame = is_sequence(input) ? 1 : frame}, lease);
    }
    const std::string key = fmt::format("labels|{}|{}", map.key, scan.key);
    const auto make = [&](const Warn& warn) { return on_grid_of(scan, map, model.spacing.has_value(), warn); };
    return LoadedLabels{lease.get<Labels>(key, make), key};
  });
}

std::vector<Tint::Entry> label_palette(const Labels& labels, const LabelsModel& model) {
  std::vector<Tint::Entry> palette;
  palette.reserve(labels.numbers.size());
  for (const int number : labels.numbers) palette.push_back({label_color(number), model.opacity});
  palette.front() = {};
  for (const std::vector<double>& row : model.colors) {
    const auto found = std::ranges::lower_bound(labels.numbers, row[0]);
    if (found != labels.numbers.end() && *found == row[0])
      palette[found - labels.numbers.begin()] = {{row[1], row[2], row[3]}, row[4]};
  }
  return palette;
}

std::vector<ScanVolume> label_volumes(const ScanVolume& like, const LoadedLabels& loaded, const LabelsModel& model,
                                      Lease& lease) {
  std::vector<Tint::Entry> palette = label_palette(*loaded.labels, model);
  palette.front().opacity = 0;
  const ScanLayout placed{like.scan->size(), like.world_from_voxel};
  std::vector<ScanVolume> volumes;
  for (const bool solid : {true, false}) {
    std::vector<bool> shown;
    std::string key = loaded.key + '|';
    double most_opaque = 0;
    for (const Tint::Entry& entry : palette) {
      shown.push_back(entry.opacity > 0 && (entry.opacity == 1) == solid);
      key += shown.back() ? '1' : '0';
      if (shown.back()) most_opaque = std::max(most_opaque, entry.opacity);
    }
    if (most_opaque == 0) continue;
    const auto coverage = lease.get<Coverage>(key, [&](const Warn&) { return coverage_of(*loaded.labels, shown); });
    ScanVolume& volume = volumes.emplace_back(like);
    volume.scan = coverage->scan;
    volume.window = {Coverage::kSurface, 1};
    volume.transfer = solid_above(Coverage::kSurface, Rgb::all(1), placed.spacing());
    volume.tint = {coverage->indices, palette};
    if (volumes.size() > 1) volume.slices.clear();
    if (solid) continue;
    volume.transfer.points.back().opacity = most_opaque;
    volume.transfer.unit_distance =
        std::cbrt(static_cast<double>(placed.voxel_count())) * like.world_from_voxel.mean_scale() / kSlabsAcross;
    for (Tint::Entry& entry : volume.tint->palette) {
      entry.opacity =
          std::min(1.0, volume.transfer.extinction(entry.opacity) / volume.transfer.extinction(most_opaque));
    }
  }
  return volumes;
}

}  // namespace sfumato
