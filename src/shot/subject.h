#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "io/vdb/vdb_file.h"
#include "scan/scan_survey.h"
#include "scene/document.h"
#include "shot/assets.h"
#include "shot/survey.h"

namespace sfumato {

struct LoadedScan;

// One grid of a volume, over the frames that were looked at.
struct GridHistory {
  struct Frame {
    std::shared_ptr<const GridSurvey> survey;
    std::string key;
    Affine world_from_object;
  };

  std::optional<std::string> selector;  // Absent if no frame has such a grid.
  std::vector<Frame> frames;            // Those in which it has voxels.

  [[nodiscard]] double peak() const;
  void add_outline(std::vector<Vec3>& world_points) const;
};

struct VolumeHistory {
  GridHistory density;
  GridHistory glow;  // What the scene says should glow; or else the flame, or else the temperature.
  bool glow_is_flame = false;
  VdbWriter writer = VdbWriter::kUnknown;
  Vec3 up{0, 1, 0};
};

// What a look is fitted to: the scene's data at a few frames that are spread over the shot. They are the same frames
// whichever are rendered.
class Subject {
 public:
  // `surveys` gets what is learnt, and `stills` the data that every frame will need. Other data is dropped at once.
  Subject(const SceneDocument& document, AssetStore& store, Lease& surveys, Lease& stills);

  [[nodiscard]] int first_frame() const { return first_frame_; }

  // Of a volume that is not a box. Skips damaged frames, and refuses only if there are no others.
  const VolumeHistory& volume(std::size_t index, bool with_glow);

  // Of a scan, at one frame.
  const ScanSurvey& scan_survey(std::size_t index);
  std::vector<int> label_numbers(std::size_t index);
  // Adds the outline of what shows of a scan, once `fitted` has its look.
  void add_scan_outline(const SceneDocument& fitted, std::size_t index, std::vector<Vec3>& world_points);

  // Adds the outlines of the meshes and of the boxes of fog.
  void add_mesh_outlines(std::vector<Vec3>& world_points);
  void add_box_outlines(std::vector<Vec3>& world_points);

  // The integral of a function of the grid's value along a typical line through it, in world units. `name` identifies
  // the function.
  double column(const GridHistory& grid, const std::string& name, const std::function<double(double)>& of_value);

  // The files that were looked at, each with its file_key.
  [[nodiscard]] const std::map<std::filesystem::path, std::string>& files() const { return files_; }

 private:
  const SceneModel& at(int frame);
  void look_at_volume(std::size_t index, int frame, bool with_glow, VolumeHistory& history);
  // Calls `look` with the first frame at which the scan can be loaded.
  void look_at_scan(std::size_t index, const std::function<void(const LoadedScan&, int)>& look);
  // Calls `look` with frames until enough have been seen; it returns whether there was anything to see.
  void for_some_frames(const std::function<bool(int)>& look, int enough = 5) const;

  const SceneDocument& document_;
  AssetStore& store_;
  Lease& surveys_;
  Lease& stills_;
  int first_frame_ = 1;
  std::vector<int> frames_;
  std::map<int, SceneModel> models_;
  std::map<std::size_t, VolumeHistory> volumes_;
  std::map<std::filesystem::path, std::string> files_;
};

}  // namespace sfumato
