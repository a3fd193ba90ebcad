#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "io/vdb/vdb_file.h"
#include "scene/document.h"
#include "shot/assets.h"

// The data that the entries of a scene name, at one frame.

namespace sfumato {

// Runs `load`, and adds to any refusal the place in the scene that named the data.
template <class Load>
auto blaming(const SceneDocument& document, const std::string& key, const Load& load) {
  try {
    return load();
  } catch (const InputError& error) {
    const std::string place = document.place_of(key);
    if (place.empty()) throw;
    refuse("{}: {}", place, error.what());
  }
}

// Up to 17 of the frames, from first to last, in an order in which any first few are spread over the shot.
std::vector<int> spread_frames(std::span<const int> frames);

// The grids of a file or of a procedural shape. It reads voxels only when asked for them.
class VolumeSource {
 public:
  struct Motion {
    std::shared_ptr<const VelocityGrid> velocity;
    std::string key;
    double time_per_second = 1;  // In the unit of time that the velocity has.
  };

  VolumeSource(const SceneDocument& document, std::size_t index, const VolumeModel& volume, int frame, Lease& lease);

  [[nodiscard]] std::span<const VdbGrid> grids() const;
  [[nodiscard]] VdbWriter writer() const { return file_ ? file_->writer() : VdbWriter::kUnknown; }
  [[nodiscard]] Vec3 up() const { return file_ ? file_->up() : Vec3{0, 1, 0}; }
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const std::optional<std::filesystem::path>& path() const { return path_; }

  // The grid that the scene names, or else the likeliest. Null if this frame has none, or holds only fire.
  [[nodiscard]] const VdbGrid* density() const;
  // Names what was passed over in choosing the density; empty if there is nothing to say.
  [[nodiscard]] std::string note_on_choice(const CameraModel& camera) const;

  // The grid that a key of this volume names. Null, with a warning, if the file is empty or only other frames have it.
  [[nodiscard]] const VdbGrid* named(const std::string& selector, std::string_view key) const;

  [[nodiscard]] std::string key_of(const VdbGrid& grid) const { return key_ + '|' + grid.selector; }
  [[nodiscard]] Grid load(const VdbGrid& grid) const;
  [[nodiscard]] std::optional<Motion> load_motion() const;

  [[noreturn]] void refuse_key(std::string_view key, const std::string& problem) const;

 private:
  struct Shape {
    std::vector<VdbGrid> contents;
    std::map<std::string, Grid> grids;
  };

  [[nodiscard]] bool another_frame_has(const std::function<bool(const VdbFile&)>& wanted) const;

  const SceneDocument& document_;
  const VolumeModel& volume_;
  Lease& lease_;
  std::string entry_;  // "volumes.0"
  std::string name_;   // For messages.
  std::string key_;
  std::filesystem::path input_;  // As the scene names it, perhaps a pattern.
  std::optional<std::filesystem::path> path_;
  std::shared_ptr<const VdbFile> file_;
  std::shared_ptr<const Shape> shape_;
};

std::shared_ptr<const Texture> load_texture(const SceneDocument& document, std::size_t light_index,
                                            const std::string& file, int frame, Lease& lease);

// Where the scene's camera is at a frame. Nothing of it may be left to fit.
Camera load_camera(const SceneDocument& document, const SceneModel& scene, int frame, Lease& lease);

}  // namespace sfumato
