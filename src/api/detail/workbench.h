#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/geometry.h"
#include "sfumato/export.h"
#include "sfumato/render_options.h"

// What an interactive front end needs beyond Renderer: one load of the data that several threads draw from, and
// answers about what is in it. Private to the viewer: this folder is not installed, and may change with any release.

namespace sfumato::detail {

using Table = std::vector<std::vector<double>>;  // Rows, as a scene file has them.

struct Eye {
  Vec3 position, look_at{0, 0, -1}, up{0, 1, 0};
  double fov_degrees = 35;
  std::optional<double> ortho_height;

  bool operator==(const Eye&) const = default;
};

struct Greys {
  double window = 1, level = 0;

  bool operator==(const Greys&) const = default;
};

struct ScanFacts {
  int volume = 0;               // Its place among the scene's volumes.
  std::uintptr_t identity = 0;  // Changes with the voxels.
  Affine world_from_patient, patient_from_voxel;
  Box bounds;  // In patient space.
  bool hounsfield = false, anatomical = false;
  Greys greys;  // The scene's, or else fitted.
  Interval values;
  std::vector<double> histogram;   // Shares of the voxels, in even bins over `values`.
  Table points, gradient_opacity;  // Of the transfer function, whether it is given by name or not.
  double unit_distance = 1;
};

// With what the scene says of it, by its name or by a pattern.
struct PartFacts {
  std::string name;
  std::optional<Rgb> color;
  std::optional<double> opacity;
  bool hidden = false;

  bool operator==(const PartFacts&) const = default;
};

struct MeshFacts {
  std::vector<PartFacts> parts;
  Table color_points, opacity_points;  // Of the curvature style. Empty for a picture.
};

struct LightFacts {
  double millilitres = 0, threshold = 0;
  int steps = 0;
  bool steady = false;
  std::uint64_t revision = 0;  // Changes with the light or the threshold.
};

struct Facts {
  Eye eye;
  Box bounds;
  std::vector<int> frames;
  std::vector<ScanFacts> scans;
  std::vector<MeshFacts> meshes;
  std::optional<LightFacts> light;  // Of an exploration.
};

struct Part {
  int mesh = 0, part = 0;

  bool operator==(const Part&) const = default;
};

// What is to become of an exploration's light. A count acts when it differs from that of the last order.
struct LightOrder {
  bool steady = true;  // As `render` shows it. Otherwise it stays as it is.
  int ticks = 0;       // Spreads it for a moment.
  int resets = 0;

  bool operator==(const LightOrder&) const = default;
};

struct View {
  int width = 1, height = 1;
  Eye eye;
};

// As a PNG file would hold them: RGBA, with straight alpha.
using Pixels = std::vector<std::uint8_t>;

// One frame of a scene with its data loaded. It never changes, so any thread may use it.
class SFUMATO_API Staged {
 public:
  struct Contents;
  Staged(Facts facts, std::shared_ptr<const Contents> contents);

  [[nodiscard]] const Facts& facts() const { return facts_; }
  [[nodiscard]] const Contents& contents() const { return *contents_; }

  // Of the nearest voxel to a point of the world; nothing outside. `scan` counts in `facts().scans`.
  [[nodiscard]] std::optional<double> value_at(std::size_t scan, Vec3 point) const;
  // A point of the world just inside whatever of the scan shows most along a ray.
  [[nodiscard]] std::optional<Vec3> point_seen(std::size_t scan, const Ray& ray) const;

 private:
  Facts facts_;
  std::shared_ptr<const Contents> contents_;
};

// Draws staged frames, and keeps the light passes of the last. Use each from one thread at a time.
class SFUMATO_API Painter {
 public:
  Painter();
  ~Painter();

  Pixels paint(const Staged& staged, const View& view, const RenderOptions& options);
  // The plane of a scan that an orthographic view is focused on, with the light of an exploration.
  Pixels slice(const Staged& staged, std::size_t scan, const View& view, Greys greys);
  // Opaque where the part lies, whatever is in front of it.
  Pixels silhouette(const Staged& staged, const View& view, Part part);
  // From front to back, each once. `pixel_size` is in world units.
  std::vector<Part> parts_along(const Staged& staged, const Ray& ray, double pixel_size);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

// Loads scenes, and remembers their data. Use it from one thread at a time. Faults throw InputError.
class SFUMATO_API Workbench {
 public:
  explicit Workbench(std::function<void(const std::string&)> on_warning);
  ~Workbench();

  // Takes the text of a scene file. Returns it with its look fitted, if it leaves any of that open.
  std::optional<std::string> set_scene(const std::string& text);

  // Throws Cancelled once the options' progress callback asks for that.
  std::shared_ptr<const Staged> stage(int frame, const LightOrder& light, const RenderOptions& options);
  void prefetch(int frame);

  // The explored structure as it stands: a mask or a mesh, by the extension.
  void save_structure(const std::filesystem::path& path);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

SFUMATO_API std::vector<std::string> demos();
// The windows that a scene can name, in Hounsfield units.
SFUMATO_API std::vector<std::pair<std::string, Greys>> named_greys();

}  // namespace sfumato::detail
