#include "shot/scans.h"

#include <numeric>

#include "core/wording.h"
#include "demo/phantom.h"
#include "demo/procedural.h"
#include "scan/presets.h"
#include "scene/frame_pattern.h"
#include "shot/memory_files.h"
#include "shot/scan_labels.h"
#include "shot/sources.h"
#include "shot/stage_limits.h"

namespace sfumato {

namespace {

namespace fs = std::filesystem;

ScanChoice choice_of(const ScanModel& model) {
  ScanChoice choice{.series = model.series, .spacing = model.spacing};
  if (const std::optional<RawModel>& raw = model.raw) {
    choice.raw = {raw->size.as<int>(), static_cast<RawLayout::Type>(raw->type), raw->endian == RawModel::Endian::kBig,
                  static_cast<std::int64_t>(raw->header_bytes)};
  }
  return choice;
}

std::string key_of(const ScanChoice& choice) {
  const RawLayout raw = choice.raw.value_or(RawLayout{});
  const Vec3 spacing = choice.spacing.value_or(Vec3{});
  return fmt::format("{} {}|{} {} {} {} {} {}|{} {} {}", choice.series.value_or(0), choice.frame, raw.size.x,
                     raw.size.y, raw.size.z, static_cast<int>(raw.type), raw.big_endian, raw.header_bytes, spacing.x,
                     spacing.y, spacing.z);
}

ScanLook look_of(const SceneDocument& document, std::size_t index, const VolumeModel& volume, const ScanModel& model,
                 const LoadedScan& loaded, Lease& lease) {
  const Affine world_from_patient = volume.transform.world_from_object();
  ScanLook look{{{Transfer::Point{}}}};
  if (model.mode == ScanView::kIsosurface) {
    ScanLayout placed = loaded.scan->layout();
    placed.world_from_voxel = world_from_patient * placed.world_from_voxel;
    look.transfer = solid_above(model.isovalue.value_or(model.level.value_or(0)), model.color, placed.spacing());
  } else if (model.transfer_name) {
    look = blaming(document, fmt::format("volumes.{}.transfer", index),
                   [&] { return load_transfer(document, *model.transfer_name, loaded, lease); });
    look.transfer = scaled(std::move(look.transfer), world_from_patient.mean_scale());
  } else if (model.transfer && !model.transfer->points.empty()) {
    look.transfer = {.unit_distance = model.transfer->unit_distance.value_or(1)};
    for (const auto& p : model.transfer->points) look.transfer.points.push_back({p[0], {p[1], p[2], p[3]}, p[4]});
    for (const auto& p : model.transfer->gradient_opacity) look.transfer.gradient_opacity.push_back({p[0], p[1]});
  }
  const FinishModel& given = model.finish;
  const Finish usual = look.finish;
  look.finish = {given.ambient.value_or(usual.ambient), given.diffuse.value_or(usual.diffuse),
                 given.specular.value_or(usual.specular), given.shininess.value_or(usual.shininess)};
  look.shading = model.shading.value_or(look.shading);
  return look;
}

bool shows_nothing(const Transfer& transfer, const Scan& scan) {
  const auto shows = [&](const Transfer::Point& p) {
    return p.opacity > 0 && p.value >= scan.least() && p.value <= scan.greatest();
  };
  return std::ranges::none_of(transfer.points, shows) && transfer.at(scan.least()).opacity == 0 &&
         transfer.at(scan.greatest()).opacity == 0;
}

ScanMode mode_of(const ScanModel& model) {
  if (model.mode == ScanView::kMaximum) return ScanMode::kMaximum;
  if (model.mode == ScanView::kMinimum) return ScanMode::kMinimum;
  if (model.mode == ScanView::kAverage) return ScanMode::kAverage;
  return model.mode == ScanView::kSlices ? ScanMode::kSlicesOnly : ScanMode::kVolume;
}

Plane across(int axis, double position, double side) {
  const Vec3 direction = Affine().rows[axis];
  return {direction * position, direction * side};
}

std::vector<Plane> slices_of(const ScanModel& model, const Scan& scan, const Affine& world_from_patient) {
  const Vec3 middle = scan.layout().world_from_voxel.point(scan.bounds().centre());
  std::vector<Plane> planes;
  for (const SliceModel& slice : model.slices) {
    const int axis = static_cast<int>(slice.axis.value_or(SliceAxis{}));
    const Plane orthogonal = across(axis, slice.position.value_or(middle[axis]), 1);
    planes.push_back(slice.axis ? orthogonal.transformed(world_from_patient) : slice.oblique);
  }
  return planes;
}

std::vector<Plane> clips_of(const ScanModel& model, const Affine& world_from_patient) {
  std::vector<Plane> planes = model.clips;
  for (int axis = 0; model.crop && axis < 3; ++axis) {
    planes.push_back(across(axis, model.crop->low[axis], -1).transformed(world_from_patient));
    planes.push_back(across(axis, model.crop->high[axis], 1).transformed(world_from_patient));
  }
  return planes;
}

}  // namespace

LoadedScan load_scan(const fs::path& path, ScanChoice choice, Lease& lease) {
  const std::string file = file_key(path);
  if (is_memory_file(path)) return {memory_scan(path, choice, lease), file, path.filename().string()};
  if (choice.frame != 1) {  // Frames that show the same voxels share them.
    const auto count = [&](const Warn&) { return choice.raw ? 1 : scan_frame_count(path); };
    choice.frame = std::clamp(choice.frame, 1, std::max(1, *lease.get<int>("scan frames|" + file, count)));
  }
  std::string key = fmt::format("scan|{}|{}", file, key_of(choice));
  auto scan = lease.get<Scan>(key, [&](const Warn& warn) { return read_scan(path, choice, warn); });
  return {std::move(scan), std::move(key), path.string(), path};
}

LoadedScan load_scan(const SceneDocument& document, std::size_t index, const VolumeModel& volume, int frame,
                     Lease& lease) {
  if (volume.procedural) {
    const double voxels = volume.procedural->voxels.value_or(kDefaultProceduralVoxels);
    const std::string key = fmt::format("phantom|{}", voxels);
    return {lease.get<Scan>(key, [&](const Warn&) { return make_phantom(voxels); }), key, "the phantom"};
  }
  const fs::path input = document.resolve(volume.file.value_or(""));
  ScanChoice choice = choice_of(volume.scan.value_or(ScanModel{}));
  return blaming(document, fmt::format("volumes.{}.file", index), [&] {
    if (!is_sequence(input)) choice.frame = frame;
    return load_scan(input_at_frame(input, frame), choice, lease);
  });
}

std::shared_ptr<const ScanSurvey> load_survey(const LoadedScan& scan, Lease& lease) {
  return lease.get<ScanSurvey>("survey|" + scan.key, [&](const Warn&) { return ScanSurvey(*scan.scan); });
}

ScanLook load_transfer(const SceneDocument& document, const std::string& name, const LoadedScan& scan, Lease& lease) {
  if (is_preset(name)) return {preset_transfer(name, *load_survey(scan, lease))};
  const FilePart named(name);
  const fs::path path = document.resolve(named.file);
  if (std::error_code ignored; !path.has_extension() && !fs::exists(path, ignored)) {
    const std::vector<std::string> presets(kPresetNames.begin(), kPresetNames.end());
    refuse("there is no preset or file {}; did you mean \"{}\"? The presets are {}", in_quotes(name),
           nearest_word(name, kPresetNames), listed(presets, "and"));
  }
  const auto read = [&](const Warn& warn) {
    return read_transfer(path, named.part, {scan.scan->least(), scan.scan->greatest()}, warn);
  };
  return *lease.get<ScanLook>(fmt::format("transfer|{}|{}|{}", file_key(path), named.part, scan.key), read);
}

Transfer scaled(Transfer transfer, double scale) {
  transfer.unit_distance *= scale;
  for (Transfer::GradientPoint& point : transfer.gradient_opacity) point.magnitude /= scale;
  return transfer;
}

std::vector<ScanVolume> scan_volumes(const SceneDocument& document, std::size_t index, const VolumeModel& volume,
                                     int frame, Lease& lease) {
  if (!volume.scan) return {};
  const ScanModel& model = *volume.scan;
  const LoadedScan loaded = load_scan(document, index, volume, frame, lease);
  const Affine world_from_patient = volume.transform.world_from_object();
  check_voxel_shape(document, index, world_from_patient * loaded.scan->layout().world_from_voxel);
  ScanLook look = look_of(document, index, volume, model, loaded, lease);
  if (!model.is_grey() && model.mode != ScanView::kLabels && shows_nothing(look.transfer, *loaded.scan)) {
    lease.warn(fmt::format("{}: its values, from {:.6g} to {:.6g}, are all clear; change volumes.{}.{}", loaded.name,
                           loaded.scan->least(), loaded.scan->greatest(), index,
                           model.mode == ScanView::kIsosurface ? "isovalue" : "transfer"));
  }
  ScanVolume placed{.scan = loaded.scan,
                    .world_from_voxel = world_from_patient * loaded.scan->layout().world_from_voxel,
                    .mode = mode_of(model),
                    .transfer = std::move(look.transfer),
                    .shading = look.shading,
                    .finish = look.finish,
                    .window = {model.level.value_or(0), model.window.value_or(1)},
                    .slices = slices_of(model, *loaded.scan, world_from_patient),
                    .clips = clips_of(model, world_from_patient)};
  if (model.mode != ScanView::kLabels && !model.has_label_file()) return {placed};
  const LoadedLabels labels = load_labels(document, index, model, loaded, frame, lease);
  const LabelsModel colors = model.labels.value_or(LabelsModel{});
  if (model.mode == ScanView::kLabels) return label_volumes(placed, labels, colors, lease);
  placed.tint = {labels.labels->indices, label_palette(*labels.labels, colors)};
  return {placed};
}

std::vector<int> scan_frames(const SceneDocument& document) {
  int count = 1;
  const SceneModel scene = document.at(1);
  for (const VolumeModel& volume : scene.volumes) {
    if (!volume.scan || !volume.file || volume.scan->raw) continue;
    try {
      count = std::max(count, scan_frame_count(document.resolve(*volume.file)));
    } catch (const InputError&) {
      continue;  // It is refused when a frame is loaded.
    }
  }
  std::vector<int> frames(count > 1 ? count : 0);
  std::iota(frames.begin(), frames.end(), 1);
  return frames;
}

}  // namespace sfumato
