#include "shot/sources.h"

#include <algorithm>

#include "core/wording.h"
#include "demo/procedural.h"
#include "io/mesh/gltf_camera.h"
#include "io/mesh/mesh_file.h"
#include "io/picture/texture_file.h"
#include "scene/frame_pattern.h"
#include "shot/grid_choice.h"
#include "shot/memory_files.h"

namespace sfumato {
namespace {

namespace fs = std::filesystem;

// Mantaflow measures velocity in voxels per unit of its own time, and Blender runs that time at 0.1 a frame at 25
// frames a second. Houdini and the rest use the file's units per second.
constexpr double kMantaflowTimePerSecond = 2.5;

}  // namespace

std::vector<int> spread_frames(std::span<const int> frames) {
  std::vector<int> spread;
  if (frames.empty()) return spread;
  for (const std::size_t sixteenths : {8, 16, 4, 12, 0, 2, 6, 10, 14, 1, 3, 5, 7, 9, 11, 13, 15}) {
    const int frame = frames[(sixteenths * (frames.size() - 1) + 8) / 16];
    if (std::ranges::find(spread, frame) == spread.end()) spread.push_back(frame);
  }
  return spread;
}

VolumeSource::VolumeSource(const SceneDocument& document, std::size_t index, const VolumeModel& volume, int frame,
                           Lease& lease)
    : document_(document), volume_(volume), lease_(lease), entry_(fmt::format("volumes.{}", index)) {
  const auto shape_of = [](NamedGrids grids) {
    Shape made{.grids = std::move(grids)};
    for (const auto& [name, grid] : made.grids)
      made.contents.push_back({.name = name, .selector = name, .kind = GridKind::kScalar});
    return made;
  };
  if (volume.file && is_memory_file(document.resolve(*volume.file))) {
    name_ = key_ = *volume.file;
    shape_ = lease.get<Shape>(key_, [&](const Warn&) { return shape_of(memory_grids(key_)); });
  } else if (volume.file) {
    input_ = document.resolve(*volume.file);
    const fs::path path = input_at_frame(input_, frame);
    path_ = path;
    name_ = path.string();
    key_ = "vdb|" + file_key(path);
    file_ = blaming(document, entry_ + ".file",
                    [&] { return lease.get<VdbFile>(key_, [&](const Warn&) { return VdbFile(path); }); });
  } else if (volume.procedural) {
    const std::string& shape = volume.procedural->shape;
    const double voxels = volume.procedural->voxels.value_or(kDefaultProceduralVoxels);
    name_ = "the procedural " + printable(shape);
    key_ = fmt::format("procedural volume|{}|{}", shape, voxels);
    const auto make = [&](const Warn&) { return shape_of(procedural_volume(shape, voxels)); };
    shape_ = blaming(document, entry_ + ".procedural.shape", [&] { return lease.get<Shape>(key_, make); });
  }
}

std::span<const VdbGrid> VolumeSource::grids() const { return file_ ? file_->grids() : shape_->contents; }

const VdbGrid* VolumeSource::density() const {
  if (volume_.grid) return named(*volume_.grid, "grid");
  if (const VdbGrid* grid = likeliest_density(grids())) return grid;
  const bool holds_fire = likeliest_flame(grids()) != nullptr || likeliest_temperature(grids()) != nullptr;
  const bool names_glow = volume_.emission && volume_.emission->grid;
  if (!grids().empty() && !holds_fire && !names_glow &&
      !another_frame_has([](const VdbFile& file) { return likeliest_density(file.grids()) != nullptr; })) {
    const bool any_scalar = std::ranges::count(grids(), GridKind::kScalar, &VdbGrid::kind) > 0;
    refuse_key("file", fmt::format("there is no density to draw, only {}; {}", grid_list(grids()),
                                   any_scalar ? fmt::format("to draw one anyway, set {}.grid", entry_)
                                              : "convert that to a fog volume"));
  }
  return nullptr;
}

std::string VolumeSource::note_on_choice(const CameraModel& camera) const {
  if (volume_.grid || !file_) return "";
  const VdbGrid* density = likeliest_density(grids());
  const VdbGrid* glow = volume_.emission && volume_.emission->grid ? file_->find(*volume_.emission->grid) : nullptr;
  const VdbGrid* velocity = volume_.velocity.grid ? file_->find(*volume_.velocity.grid) : likeliest_velocity(grids());
  const bool blurs = camera.shutter_frames > 0;
  const std::string others = passed_over(grids(), std::array{density, glow, blurs ? velocity : nullptr});
  if (others.empty()) return "";
  const bool has_rival = std::ranges::any_of(grids(), [&](const VdbGrid& grid) {
    return &grid != density && &grid != glow && likeliest_density({&grid, 1}) != nullptr;
  });
  std::string note = fmt::format("{}: not drawn: {}", input_.string(), others);
  if (has_rival) note += fmt::format("; set {}.grid to draw one in place of {}", entry_, in_quotes(density->selector));
  if (velocity != nullptr && !blurs) note += "; for motion blur, set camera.shutter to 0.5";
  return note;
}

const VdbGrid* VolumeSource::named(const std::string& selector, std::string_view key) const {
  if (file_) {
    if (const VdbGrid* grid = file_->find(selector)) return grid;
  } else if (const auto grid = std::ranges::find(grids(), selector, &VdbGrid::name); grid != grids().end()) {
    return &*grid;
  }
  if (grids().empty()) return nullptr;
  if (!another_frame_has([&](const VdbFile& file) { return file.find(selector) != nullptr; })) {
    refuse_key(key, fmt::format("there is no grid {}; choose from {}", in_quotes(selector), grid_list(grids())));
  }
  lease_.warn(fmt::format("{}: this frame has no grid {}, so it is drawn without it", name_, in_quotes(selector)));
  return nullptr;
}

bool VolumeSource::another_frame_has(const std::function<bool(const VdbFile&)>& wanted) const {
  if (!file_ || !is_sequence(input_)) return false;
  const std::map<int, fs::path> files = sequence_files(input_);
  std::vector<int> frames;
  frames.reserve(files.size());
  for (const auto& [frame, path] : files) frames.push_back(frame);
  std::vector<int> order = spread_frames(frames);  // These nearly always settle it.
  order.insert(order.end(), frames.begin(), frames.end());
  return std::ranges::any_of(order, [&](int frame) {
    try {
      return wanted(VdbFile(files.at(frame)));
    } catch (const InputError&) {
      return false;  // A damaged frame is reported when it is rendered.
    }
  });
}

Grid VolumeSource::load(const VdbGrid& grid) const {
  if (shape_) return shape_->grids.at(grid.name);
  return *blaming(document_, entry_ + ".file", [&] {
    return lease_.get<Grid>(key_of(grid), [&](const Warn& warn) { return file_->read(grid, warn); });
  });
}

std::optional<VolumeSource::Motion> VolumeSource::load_motion() const {
  if (!file_ || volume_.velocity.scale == 0) return {};
  const std::optional<std::string>& wanted = volume_.velocity.grid;
  const auto components = velocity_components(grids(), wanted);
  const VdbGrid* vectors = wanted ? file_->find(*wanted) : likeliest_velocity(grids());
  if (vectors == nullptr && !components) {
    if (wanted) {
      static_cast<void>(named(*wanted, "velocity.grid"));  // Refuses or warns.
    } else {
      lease_.warn(fmt::format("{}: there is no velocity grid, so this volume is not blurred", input_.string()));
    }
    return {};
  }
  Motion motion{.key = fmt::format("velocity|{}|{}", key_, wanted.value_or(""))};
  const auto read = [&](const Warn& warn) {
    return vectors == nullptr && components ? file_->read_velocity(*components, warn)
                                            : file_->read_velocity(*vectors, warn);
  };
  motion.velocity = blaming(document_, entry_ + ".file", [&] { return lease_.get<VelocityGrid>(motion.key, read); });
  if (writer() == VdbWriter::kBlender) {
    motion.time_per_second = kMantaflowTimePerSecond * motion.velocity->positive[0].object_from_index.mean_scale();
  }
  return motion;
}

void VolumeSource::refuse_key(std::string_view key, const std::string& problem) const {
  const std::string place = document_.place_of(fmt::format("{}.{}", entry_, key));
  refuse("{}{}{}: {}", place, place.empty() ? "" : ": ", name_, problem);
}

std::shared_ptr<const Texture> load_texture(const SceneDocument& document, std::size_t light_index,
                                            const std::string& file, int frame, Lease& lease) {
  return blaming(document, fmt::format("lights.{}.texture", light_index), [&] {
    if (file.starts_with(kProceduralPrefix)) {
      return lease.get<Texture>("texture|" + file,
                                [&](const Warn&) { return procedural_texture(file.substr(kProceduralPrefix.size())); });
    }
    const fs::path path = input_at_frame(document.resolve(file), frame);
    return lease.get<Texture>("texture|" + file_key(path), [&](const Warn&) { return read_texture(path); });
  });
}

Camera load_camera(const SceneDocument& document, const SceneModel& scene, int frame, Lease& lease) {
  const CameraModel& given = scene.camera;
  Camera camera;
  if (given.file) {
    const fs::path path = input_at_frame(document.resolve(*given.file), frame);
    const double seconds = frame / scene.frames_per_second;
    camera = *lease.get<Camera>(fmt::format("camera|{}|{}|{}", file_key(path), given.name, seconds), [&](const Warn&) {
      return blaming(document, "camera.file", [&] { return read_camera(path, given.name, seconds); });
    });
  } else if (given.position && given.look_at) {
    camera = {.position = *given.position, .look_at = *given.look_at, .up = given.up};
  }
  if (const int turn = given.turntable_frames.value_or(0); turn > 0 && (frame - 1) % turn != 0) {
    const Affine turned = Affine::rotation(camera.up, 360.0 * ((frame - 1) % turn) / turn);
    camera.position = camera.look_at + turned.vector(camera.position - camera.look_at);
  }
  if (given.fov_degrees) camera.fov_degrees = *given.fov_degrees;
  if (given.fov_degrees || given.ortho_height) camera.ortho_height = given.ortho_height;
  return camera;
}

}  // namespace sfumato
