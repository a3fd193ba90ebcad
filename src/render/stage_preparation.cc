#include "render/stage_preparation.h"

#include "field/resample.h"
#include "image/environment_map.h"
#include "scan/coarse_scan.h"

namespace sfumato {
namespace {

constexpr std::uint64_t kMostDraftVoxels = 700'000;
constexpr double kMostDraftScanVoxels = 3e6;

// The origin, unless the stage is small and far from it. It moves in large steps, so that an edit seldom moves it.
Vec3 working_origin(const Stage& stage) {
  Box bounds = whole_bounds(stage);
  for (const Emitter& emitter : stage.emitters)
    bounds.include(emitter.world_from_index.box(emitter.field->summary().bounds));
  if (bounds.empty() || !(bounds.radius() > 0)) return {};
  const double step = 16 * std::exp2(std::ceil(std::log2(bounds.radius())));
  const Vec3 steps = bounds.centre() / step;
  return Vec3{std::round(steps.x), std::round(steps.y), std::round(steps.z)} * step;
}

void move_by(Stage& stage, Vec3 shift) {
  stage.camera.position += shift;
  stage.camera.look_at += shift;
  for (Light& light : stage.lights) light.position += shift;
  for (Medium& medium : stage.media) medium.world_from_index.offset += shift;
  for (Fog& fog : stage.fogs) fog.world_from_box.offset += shift;
  for (Emitter& emitter : stage.emitters) emitter.world_from_index.offset += shift;
  for (ScanVolume& scan : stage.scans) {
    scan.world_from_voxel.offset += shift;
    for (Plane& plane : scan.slices) plane.point += shift;
    for (Plane& plane : scan.clips) plane.point += shift;
  }
  for (Solid& solid : stage.solids) solid.world_from_mesh.offset += shift;
}

// The path tracer samples the whole picture of an environment, and needs only the sun that is not in it.
void add_suns_of(const Environment& sky, Quality quality, std::vector<Light>& lights) {
  for (const SharpSource& source : sky.map->sharp) {
    if (quality == Quality::kReference && !sky.map->sun) return;
    lights.push_back({.power = min(source.irradiance * sky.scale, Rgb::all(1e25)),
                      .direction = -sky.world_from_map.vector(source.toward),
                      .layer = sky.layer});
  }
}

}  // namespace

Stage StagePreparation::prepare(const Stage& stage, Quality quality, const Stage& first_instant) {
  Stage ready = stage;
  for (const Environment& sky : stage.environments) add_suns_of(sky, quality, ready.lights);
  std::erase_if(ready.lights, [](const Light& light) { return greatest(light.power) <= 0; });
  std::erase_if(ready.media,
                [](const Medium& m) { return m.density->empty() || greatest(m.material.extinction()) < 1e-30; });
  std::erase_if(ready.emitters, [](const Emitter& emitter) { return emitter.field->empty(); });
  std::erase_if(ready.fogs, [](const Fog& fog) { return fog.world_from_box.determinant() == 0; });
  std::erase_if(ready.solids, [](const Solid& solid) { return solid.mesh->bounds.empty(); });
  move_by(ready, -working_origin(first_instant));
  if (quality == Quality::kDraft && !stage.march.samples_per_voxel) {
    for (Medium& medium : ready.media) coarsen(medium.density, medium.world_from_index);
    for (Emitter& emitter : ready.emitters) coarsen(emitter.field, emitter.world_from_index);
    for (ScanVolume& scan : ready.scans) coarsen(scan);
  }
  return ready;
}

void StagePreparation::coarsen(ScanVolume& volume) {
  // Greys are read for their values, and labels cannot be averaged.
  if (volume.mode != ScanMode::kVolume || !volume.slices.empty() || volume.tint) return;
  const Coarsening cells(volume.scan->size(), volume.world_from_voxel, kMostDraftScanVoxels);
  if (cells.factor == Int3::all(1)) return;
  volume.scan = coarse_scans_.get(Dependencies(volume.scan, cells.factor),
                                  [&] { return std::make_shared<Scan>(coarsened(*volume.scan, cells)); });
  volume.world_from_voxel = volume.world_from_voxel * cells.voxel_from_cell;
}

void StagePreparation::coarsen(std::shared_ptr<const Field>& field, Affine& world_from_index) {
  while (field->summary().occupied_voxels > kMostDraftVoxels) {
    const auto coarse = coarse_grids_.get(Dependencies(field), [&] {
      return std::make_shared<Grid>(coarsened({field, {}}));
    });
    field = coarse->field;
    world_from_index = world_from_index * coarse->object_from_index;
  }
}

std::shared_ptr<SolidTracer> StagePreparation::solid_tracer(const Stage& stage) {
  const std::vector<PlacedPart> opaque = placed_parts(stage.solids, PartChoice::kOpaque);
  if (opaque.empty()) return nullptr;
  Dependencies shapes;
  for (const PlacedPart& part : opaque) shapes.add(part.shape, part.world_from_mesh);
  std::shared_ptr<SolidTracer> tracer =
      tracers_.get(std::move(shapes), [&] { return make_solid_tracer(stage.solids); });
  tracer->recolor(stage.solids);
  return tracer;
}

void StagePreparation::sweep() {
  coarse_grids_.sweep();
  coarse_scans_.sweep();
  tracers_.sweep();
}

}  // namespace sfumato
