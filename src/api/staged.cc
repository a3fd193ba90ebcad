#include <algorithm>

#include "scan/presets.h"
#include "shot/scans.h"
#include "staged_contents.h"
#include "surface/style.h"

namespace sfumato::detail {
namespace {

constexpr double kBins = 256;
constexpr double kOutlierShare = 2e-5;
constexpr double kBelowAir = -1100;
constexpr double kDeepestPickVoxels = 3;

// Bins hold equally many of an integer scan's values, or the histogram would be a comb.
void add_histogram(const Scan& scan, const ScanSurvey& survey, ScanFacts& facts) {
  Interval values{survey.quantile(kOutlierShare), survey.quantile(1 - kOutlierShare)};
  if (survey.is_hounsfield()) values.near = std::max(values.near, kBelowAir);  // Lower values are padding.
  if (values.empty()) values = {scan.least(), scan.greatest()};
  if (values.empty()) values = {values.near - 0.5, values.near + 0.5};
  double width = values.length() / kBins;
  if (scan.with_codes([](const auto* codes) { return std::is_integral_v<std::decay_t<decltype(*codes)>>; })) {
    const double step = scan.layout().slope;
    width = std::ceil(width / step) * step;
    values = {values.near - step / 2, values.far + step / 2};
  }
  const int bins = static_cast<int>(std::ceil(values.length() / width));
  facts.values = {values.near, values.near + bins * width};
  for (int bin = 0; bin < bins; ++bin)
    facts.histogram.push_back(survey.share(values.near + bin * width, values.near + (bin + 1) * width));
}

ScanFacts facts_of(int index, const VolumeModel& model, const ScanVolume& volume, const ScanSurvey& survey) {
  const ScanLayout& layout = volume.scan->layout();
  const Interval fitted = slice_values(survey);
  ScanFacts facts{.volume = index,
                  .identity = reinterpret_cast<std::uintptr_t>(volume.scan.get()),
                  .world_from_patient = model.transform.world_from_object(),
                  .patient_from_voxel = layout.world_from_voxel,
                  .bounds = layout.world_from_voxel.box(volume.scan->bounds()),
                  .hounsfield = survey.is_hounsfield(),
                  .anatomical = layout.anatomical,
                  .greys = {std::max(fitted.length(), 1e-12), (fitted.near + fitted.far) / 2},
                  .unit_distance = volume.transfer.unit_distance};
  if (model.scan->window) facts.greys = {volume.window.width, model.scan->level.value_or(facts.greys.level)};
  add_histogram(*volume.scan, survey, facts);
  for (const auto& [value, color, opacity] : volume.transfer.points)
    facts.points.push_back({value, color.x, color.y, color.z, opacity});
  for (const auto& [magnitude, factor] : volume.transfer.gradient_opacity)
    facts.gradient_opacity.push_back({magnitude, factor});
  return facts;
}

MeshFacts facts_of(const MeshModel& model, const Solid& solid) {
  MeshFacts facts;
  for (std::size_t i = 0; i < solid.mesh->parts.size(); ++i) {
    const PartOverride given = solid.parts.empty() ? PartOverride{} : solid.parts[i];
    facts.parts.push_back({solid.mesh->parts[i].name, given.color, given.opacity, given.hidden});
  }
  const CurvatureModel& curvature = model.look.curvature;
  for (const auto& point : tint_preset(curvature.color_name.value_or(std::string(kTintPresets.front()))))
    facts.color_points.push_back({point.kappa, point.factor.x, point.factor.y, point.factor.z});
  for (const auto& point : opacity_preset(curvature.opacity_name.value_or(std::string(kOpacityPresets.front()))))
    facts.opacity_points.push_back({point.bend, point.depth, point.value});
  if (curvature.color) facts.color_points = curvature.color->points;
  if (curvature.opacity) facts.opacity_points = curvature.opacity->points;
  return facts;
}

// Fog round other things is their air, and not a subject.
Box subject_bounds(Stage stage) {
  const Box with_fog = media_bounds(stage);
  stage.fogs.clear();
  Box bounds = whole_bounds(stage);
  for (const Emitter& emitter : stage.emitters)
    bounds.include(emitter.world_from_index.box(emitter.field->summary().bounds));
  return bounds.empty() ? with_fog : bounds;
}

}  // namespace

Facts gather_facts(const SceneDocument& document, const SceneModel& scene, int frame, Lease& lease,
                   Staged::Contents& contents) {
  const Stage& stage = contents.instants.front();
  const Camera& camera = stage.camera;
  Facts facts{.eye = {camera.position, camera.look_at, camera.up, camera.fov_degrees, camera.ortho_height},
              .bounds = subject_bounds(stage)};
  for (std::size_t i = 0; i < scene.meshes.size(); ++i)
    facts.meshes.push_back(facts_of(scene.meshes[i], stage.solids.at(i)));
  for (std::size_t i = 0; i < scene.volumes.size(); ++i) {
    if (!scene.volumes[i].scan) continue;
    VolumeModel model = scene.volumes[i];
    ScanModel& scan = *model.scan;
    if (scan.mode == ScanView::kLabels) {
      scan.mode = ScanView::kSlices;
      scan.labels.reset();
    }
    auto& entry = contents.scans.emplace_back(scan_volumes(document, i, model, frame, lease).at(0));
    if (scan.exploration && !scan.exploration->seeds.empty())
      entry.explored = load_explored(document, i, model, frame, lease).explored;
    const auto survey = load_survey(load_scan(document, i, model, frame, lease), lease);
    facts.scans.push_back(facts_of(static_cast<int>(i), model, entry.volume, *survey));
  }
  return facts;
}

Staged::Staged(Facts facts, std::shared_ptr<const Contents> contents)
    : facts_(std::move(facts)), contents_(std::move(contents)) {}

std::optional<double> Staged::value_at(std::size_t scan, Vec3 point) const {
  const ScanVolume& volume = contents_->scans.at(scan).volume;
  const Vec3 voxel = volume.world_from_voxel.inverse().point(point) + Vec3::all(0.5);
  const bool inside = least(voxel) >= 0 && least(volume.scan->size().as<double>() - voxel) > 0;
  if (!inside) return std::nullopt;
  return volume.scan->at(floor_to_int(voxel));
}

// The stretch of matter that gives the pixel most (Wiebel et al. 2012), or in a projection the voxel that it shows.
std::optional<Vec3> Staged::point_seen(std::size_t scan, const Ray& ray) const {
  const ScanVolume& volume = contents_->scans.at(scan).volume;
  const Ray in_voxels = volume.world_from_voxel.inverse().ray(ray);
  Interval inside = volume.scan->bounds().crossing(in_voxels).within({0, kInfinity});
  std::optional<double> on_slice;
  for (const Plane& slice : volume.slices) {
    const double t = -slice.height(ray.origin) / dot(ray.direction, slice.normal);
    if (t > inside.near && t < inside.far) on_slice = inside.far = t;
  }
  for (const Plane& clip : volume.clips) inside = inside.within(clip.behind(ray));
  const double voxel = 1 / length(in_voxels.direction);
  const double step = voxel / 2;
  const int steps = volume.mode == ScanMode::kSlicesOnly ? 0 : static_cast<int>(inside.length() / step);
  double best = volume.mode == ScanMode::kVolume ? 0.02 : -kInfinity;
  std::optional<double> found;
  double transmittance = 1;
  double run_start = inside.near;
  double run_share = 0;
  for (int i = 0; i < steps; ++i) {
    const double t = inside.near + (i + 0.5) * step;
    const double value = volume.scan->sample(in_voxels.at(t));
    if (volume.mode != ScanMode::kVolume) {
      const double score = volume.mode == ScanMode::kMinimum ? -value : value;
      if (score > best) std::tie(best, found) = std::pair(score, t);
      continue;
    }
    const double alpha = 1 - std::exp(-volume.transfer.extinction(volume.transfer.at(value).opacity) * step);
    if (alpha < 2e-3) std::tie(run_start, run_share) = std::pair(t, 0.0);
    run_share += alpha * transmittance;
    transmittance *= 1 - alpha;
    if (run_share >= best)
      std::tie(best, found) =
          std::pair(run_share, std::min((run_start + t) / 2, run_start + kDeepestPickVoxels * voxel));
  }
  if (on_slice && (!found || (volume.mode == ScanMode::kVolume && transmittance > best))) found = on_slice;
  return found ? std::optional(ray.at(*found)) : std::nullopt;
}

}  // namespace sfumato::detail
