#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "sfumato/export.h"
#include "sfumato/render_options.h"
#include "sfumato/scene.h"

namespace sfumato {

struct ExplorationOptions {
  int frame = 1;
  int threads = 0;  ///< The most to use; 0 is every core. The results do not depend on it.
  std::function<void(const std::string&)> on_warning;
};

/// Where a scan's voxels lie. In an array of them the first index runs fastest.
struct ScanGeometry {
  std::array<int, 3> size{};
  std::array<std::array<double, 4>, 4> world_from_voxel{};  ///< Rows; to patient space (LPS, millimetres).
};

struct ExplorationStatus {
  bool steady = false;  ///< Solved, and not changed since.
  int steps = 0;
  int iterations = 0;    ///< Of the last solve.
  double threshold = 0;  ///< The one in use, given or found: a fraction of the peak.
  double peak_fluence = 0;
  std::int64_t voxels = 0;  ///< In the structure.
  double millilitres = 0;
  std::int64_t voxels_reached = 0;  ///< In the bricks that the solvers touch.
  std::uint64_t bytes = 0;          ///< Held for those.
};

/// Pulls one structure out of a scan: light spreads from seeds inside it, and dies in its walls.
///
/// The sources and settings are the `exploration` keys of a scan in a scene. Changing them keeps the light that there
/// is. A progress callback that returns false pauses the work with Cancelled; the light so far can be looked at, and
/// `step`, `solve` or `run` carries on from it. Faults throw InputError. Use it from one thread at a time.
class SFUMATO_API Exploration {
 public:
  enum class Output { kMask, kFluence, kSurface };

  /// Explores the scene's first scan that has an `exploration`, or else its first scan. All is dark at first.
  explicit Exploration(const Scene& scene, ExplorationOptions options = {});
  Exploration(Exploration&& other) noexcept;
  Exploration& operator=(Exploration&& other) noexcept;
  ~Exploration();

  /// The path of the keys that it would use in a scene, such as "volumes.0.exploration". It loads nothing.
  static std::string path_in(const Scene& scene);

  /// As Scene::set, below that path: "threshold", or "seeds.1" with `{"position": [0, -12, 80]}`.
  /// A refused change leaves everything as it was, and so does a refused `update`.
  void set(std::string_view key, std::string_view value);
  /// Takes the sources and settings of an edited scene. Another scan starts from darkness.
  void update(const Scene& scene);
  /// With every change. Saved, it resumes this exploration; rendered, it shows the result of `run`.
  [[nodiscard]] const Scene& scene() const;

  /// Lets the light spread for a time. It moves about as far as the square root of the count, in voxels.
  void step(int count = 1, const ProgressCallback& progress = {});
  /// Goes straight to the steady state.
  void solve(const ProgressCallback& progress = {});
  /// Makes the structure as it stands a source, and counts that in the scene's `reinjections`.
  void reinject();
  /// Does what the scene asks: its `steps` or a solve, and its `reinjections`.
  void run(const ProgressCallback& progress = {});
  /// Back to darkness, with no `reinjections`.
  void reset();

  [[nodiscard]] ExplorationStatus status() const;
  [[nodiscard]] ScanGeometry geometry() const;
  [[nodiscard]] std::vector<std::uint8_t> mask() const;  ///< 1 in the structure and 0 elsewhere, for every voxel.
  [[nodiscard]] std::vector<float> fluence() const;

  /// The scene with its `snapshot` key set, so that any Renderer shows the light as it is now, and solves nothing.
  /// The key holds, in any scene and on any thread, for as long as this one or a copy of it lives.
  [[nodiscard]] Scene snapshot() const;

  /// A mask or the fluence is .nii, .nii.gz or .nrrd, and lies over its scan. A surface is .stl, .ply or .obj, closed,
  /// and in patient space. The file appears whole or not at all.
  void save(Output output, const std::filesystem::path& path) const;
  /// Throws InputError unless `save` knows the format that the name asks for.
  static void check_path(Output output, const std::filesystem::path& path);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace sfumato
