#include "shot/subject.h"

#include <algorithm>
#include <exception>

#include "scene/frame_pattern.h"
#include "shot/explored_look.h"
#include "shot/grid_choice.h"
#include "shot/meshes.h"
#include "shot/scan_labels.h"
#include "shot/scan_outline.h"
#include "shot/sources.h"

namespace sfumato {
namespace {

// The grid that a volume's emission reads, or would read if it were fitted as fire.
const VdbGrid* glow_grid(const VolumeSource& source, const VolumeModel& volume) {
  const VdbGrid* flame = likeliest_flame(source.grids());
  const VdbGrid* temperature = likeliest_temperature(source.grids());
  if (!volume.emission) return flame != nullptr ? flame : temperature;
  const EmissionModel& emission = *volume.emission;
  if (emission.grid) return source.named(*emission.grid, "emission.grid");
  if (!emission.blackbody) return nullptr;
  const bool gives_kelvin = emission.blackbody->kelvin_per_unit.has_value();
  return flame == nullptr || (gives_kelvin && temperature != nullptr) ? temperature : flame;
}

}  // namespace

double GridHistory::peak() const {
  double peak = 0;
  for (const Frame& frame : frames) peak = std::max(peak, frame.survey->peak());
  return peak;
}

void GridHistory::add_outline(std::vector<Vec3>& world_points) const {
  for (const Frame& frame : frames) {
    for (const Vec3& point : frame.survey->outline()) world_points.push_back(frame.world_from_object.point(point));
  }
}

Subject::Subject(const SceneDocument& document, AssetStore& store, Lease& surveys, Lease& stills)
    : document_(document), store_(store), surveys_(surveys), stills_(stills) {
  const std::vector<int> shot = document.frames();
  if (!shot.empty()) first_frame_ = shot.front();
  frames_ = shot.empty() ? std::vector{1} : spread_frames(shot);
}

const SceneModel& Subject::at(int frame) {
  if (!models_.contains(frame)) models_.emplace(frame, document_.at(frame));
  return models_.at(frame);
}

void Subject::for_some_frames(const std::function<bool(int)>& look, int enough) const {
  std::exception_ptr first_fault;
  bool any_whole = false;
  int seen = 0;
  for (auto frame = frames_.begin(); frame != frames_.end() && seen < enough; ++frame) {
    try {
      if (look(*frame)) ++seen;
      any_whole = true;
    } catch (const InputError&) {
      if (!first_fault) first_fault = std::current_exception();
    }
  }
  if (!any_whole) std::rethrow_exception(first_fault);
}

const VolumeHistory& Subject::volume(std::size_t index, bool with_glow) {
  const auto [entry, is_new] = volumes_.try_emplace(index);
  VolumeHistory& history = entry->second;
  if (is_new) {
    for_some_frames([&](int frame) {
      const std::size_t before = history.density.frames.size() + history.glow.frames.size();
      look_at_volume(index, frame, with_glow, history);
      return history.density.frames.size() + history.glow.frames.size() > before;
    });
  }
  return history;
}

void Subject::look_at_volume(std::size_t index, int frame, bool with_glow, VolumeHistory& history) {
  const VolumeModel& volume = at(frame).volumes[index];
  Lease passing(store_);
  const bool varies = volume.file && is_sequence(document_.resolve(*volume.file));
  const VolumeSource source(document_, index, volume, frame, varies ? passing : stills_);
  if (const auto& path = source.path()) files_[*path] = file_key(*path);

  const auto record = [&](const VdbGrid* grid, GridHistory& into) {
    if (grid == nullptr || grid->selector != into.selector.value_or(grid->selector)) return false;
    const std::string key = "survey|" + source.key_of(*grid);
    const auto survey = surveys_.get<GridSurvey>(key, [&](const Warn&) { return GridSurvey(source.load(*grid)); });
    if (!survey->empty()) into.frames.push_back({survey, key, volume.transform.world_from_object()});
    const bool is_first = !into.selector;
    into.selector = grid->selector;
    return is_first;
  };
  if (record(source.density(), history.density)) {
    if (const std::string note = source.note_on_choice(at(frame).camera); !note.empty()) surveys_.warn(note);
  }
  if (const VdbGrid* glow = with_glow ? glow_grid(source, volume) : nullptr; record(glow, history.glow)) {
    history.glow_is_flame = glow == likeliest_flame(source.grids());
  }
  if (source.writer() != VdbWriter::kUnknown) {
    history.writer = source.writer();
    history.up = source.up();
  }
}

void Subject::look_at_scan(std::size_t index, const std::function<void(const LoadedScan&, int)>& look) {
  const auto at_frame = [&](int frame) {
    const LoadedScan scan = load_scan(document_, index, at(frame).volumes[index], frame, stills_);
    if (scan.path) files_[*scan.path] = file_key(*scan.path);
    look(scan, frame);
    return true;
  };
  for_some_frames(at_frame, 1);
}

const ScanSurvey& Subject::scan_survey(std::size_t index) {
  std::shared_ptr<const ScanSurvey> survey;  // The lease keeps it.
  look_at_scan(index, [&](const LoadedScan& scan, int) { survey = load_survey(scan, surveys_); });
  return *survey;
}

std::vector<int> Subject::label_numbers(std::size_t index) {
  std::vector<int> numbers;
  look_at_scan(index, [&](const LoadedScan& scan, int frame) {
    const ScanModel model = at(frame).volumes[index].scan.value_or(ScanModel{});
    numbers = load_labels(document_, index, model, scan, frame, stills_).labels->numbers;
  });
  return numbers;
}

void Subject::add_scan_outline(const SceneDocument& fitted, std::size_t index, std::vector<Vec3>& world_points) {
  int kept_frame = 0;
  look_at_scan(index, [&](const LoadedScan&, int frame) { kept_frame = frame; });
  for_some_frames([&](int frame) {
    Lease passing(store_);
    Lease& lease = frame == kept_frame ? stills_ : passing;
    if (add_structure_outline(fitted, index, fitted.at(frame).volumes[index], frame, lease, world_points)) return true;
    for (const ScanVolume& volume : scan_volumes(fitted, index, fitted.at(frame).volumes[index], frame, lease)) {
      add_outline(volume, world_points);
    }
    return true;
  });
}

void Subject::add_mesh_outlines(std::vector<Vec3>& world_points) {
  for (std::size_t i = 0; i < at(frames_.front()).meshes.size(); ++i) {
    for_some_frames([&](int frame) {
      const MeshModel& mesh = at(frame).meshes[i];
      Lease passing(store_);
      Lease* lease = &stills_;
      if (mesh.file) {
        const std::filesystem::path input = document_.resolve(*mesh.file);
        const std::filesystem::path path = input_at_frame(input, frame);
        files_[path] = file_key(path);
        if (path != input) lease = &passing;
      }
      const auto outline = surveys_.get<std::vector<Vec3>>(
          "outline|" + mesh_key(document_, mesh, frame),
          [&](const Warn&) { return mesh_outline(*load_mesh(document_, i, mesh, frame, *lease)); });
      const Affine world_from_mesh = mesh.transform.world_from_object();
      for (const Vec3& point : *outline) world_points.push_back(world_from_mesh.point(point));
      return true;
    });
  }
}

void Subject::add_box_outlines(std::vector<Vec3>& world_points) {
  for_some_frames([&](int frame) {
    for (const VolumeModel& volume : at(frame).volumes) {
      if (!volume.box) continue;
      const Affine world_from_object = volume.transform.world_from_object();
      for (const Vec3& corner : volume.box->corners()) world_points.push_back(world_from_object.point(corner));
    }
    return true;
  });
}

double Subject::column(const GridHistory& grid, const std::string& name,
                       const std::function<double(double)>& of_value) {
  double weighted_sum = 0;
  double mass = 0;
  for (const GridHistory::Frame& frame : grid.frames) {
    const auto thickness = surveys_.get<GridSurvey::Thickness>(
        fmt::format("{}|{}", frame.key, name), [&](const Warn&) { return frame.survey->thickness(of_value); });
    const double voxel_size = (frame.world_from_object * frame.survey->object_from_index()).mean_scale();
    const Vec3 column = thickness->column;
    weighted_sum += thickness->mass * std::cbrt(column.x * column.y * column.z) * voxel_size;
    mass += thickness->mass;
  }
  return mass > 0 ? weighted_sum / mass : 0;
}

}  // namespace sfumato
