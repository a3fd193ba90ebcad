#include "shot/explored_look.h"

#include "shot/exploring.h"
#include "shot/mesh_style.h"

namespace sfumato {

namespace {

constexpr int kTints = 255;
constexpr double kGhostDepth = 6;  // Optical depth across the whole scan, were it all of its densest matter.
constexpr Rgb kGhostColor{0.55, 0.72, 1};
constexpr double kRoomRoundStructure = 1.3;

const ExplorationModel* exploration_of(const VolumeModel& volume) {
  if (!volume.scan || !volume.scan->exploration || volume.scan->exploration->seeds.empty()) return nullptr;
  return &*volume.scan->exploration;
}

Tint tint_of(const LoadedExplored& loaded, const ExplorationModel& model, const Scan& scan, Lease& lease) {
  Tint tint{lease.get<Scan>(
                loaded.key + "|tint",
                [&](const Warn&) {
                  const ScanLayout layout{.size = scan.size(), .world_from_voxel = scan.layout().world_from_voxel};
                  auto codes = std::make_unique<std::uint8_t[]>(layout.voxel_count());
                  for (const auto& [voxel, brightness] : loaded.explored->voxels) {
                    if (least(layout.size - voxel) > 0)
                      codes[layout.index_of(voxel)] = static_cast<std::uint8_t>(1 + brightness * (kTints - 1));
                  }
                  return Scan(layout, std::move(codes));
                }),
            {{}}};
  for (int i = 0; i < kTints; ++i)
    tint.palette.push_back({model.color.color.value_or(fluence_color(i / (kTints - 1.0)))});
  return tint;
}

// A ghost is cool and casts no shadow, so that the structure is the one warm, bright thing.
void fade(ScanVolume& volume, const ScanModel& model, std::optional<double> surroundings) {
  Transfer& transfer = volume.transfer;
  if (surroundings) {
    transfer.unit_distance /= std::max(*surroundings, 1e-12);
    if (*surroundings == 1) return;
  } else {
    const double densest =
        transfer.extinction(std::ranges::max(transfer.points, {}, &Transfer::Point::opacity).opacity);
    const double across = 2 * volume.world_from_voxel.box(volume.scan->bounds()).radius();
    transfer.unit_distance *= std::max(1.0, densest * across / kGhostDepth);
    for (Transfer::Point& point : transfer.points) point.color = kGhostColor * mean(point.color);
  }
  if (!model.shading && volume.shading == ScanShading::kShadows) volume.shading = ScanShading::kGradient;
}

}  // namespace

void place_scan(const SceneDocument& document, std::size_t index, const VolumeModel& volume, int frame, Lease& lease,
                Stage& stage) {
  std::vector<ScanVolume> scans = scan_volumes(document, index, volume, frame, lease);
  const ExplorationModel* model = exploration_of(volume);
  if (model == nullptr || !volume.scan) {
    stage.scans.insert(stage.scans.end(), scans.begin(), scans.end());
    return;
  }
  const LoadedExplored loaded = load_explored(document, index, volume, frame, lease);
  for (ScanVolume& scan : scans) {
    if (!scan.slices.empty() && !scan.tint) scan.tint = tint_of(loaded, *model, *scan.scan, lease);
    if (scan.mode == ScanMode::kVolume) fade(scan, *volume.scan, model->surroundings);
    if (model->surroundings != 0 || !scan.slices.empty()) stage.scans.push_back(std::move(scan));
  }
  if (volume.scan->mode == ScanView::kSlices || loaded.explored->surface->parts.empty()) return;
  Solid solid{.mesh = loaded.explored->surface,
              .world_from_mesh = volume.transform.world_from_object(),
              .color = model->color.color,
              .first_id = next_id(stage)};
  apply_style(document, fmt::format("volumes.{}.exploration", index), model->look, frame, lease, solid);
  stage.solids.push_back(std::move(solid));
}

bool add_structure_outline(const SceneDocument& document, std::size_t index, const VolumeModel& volume, int frame,
                           Lease& lease, std::vector<Vec3>& world_points) {
  constexpr std::size_t kMostPoints = 4000;
  const ExplorationModel* model = exploration_of(volume);
  if (model == nullptr || !volume.scan || volume.scan->is_grey()) return false;
  const std::shared_ptr<const Mesh> surface = load_explored(document, index, volume, frame, lease).explored->surface;
  if (surface->parts.empty()) return false;
  const std::vector<Vec3f>& positions = surface->parts.front().positions;
  const Affine world_from_patient = volume.transform.world_from_object();
  const Vec3 centre = surface->bounds.centre();
  const double room = model->surroundings == 0 ? 1 : kRoomRoundStructure;
  for (std::size_t i = 0; i < positions.size(); i += 1 + positions.size() / kMostPoints) {
    world_points.push_back(world_from_patient.point(centre + (positions[i].as<double>() - centre) * room));
  }
  return true;
}

}  // namespace sfumato
