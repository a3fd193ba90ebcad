#include "sfumato/exploration.h"

#include "core/threads.h"
#include "io/mesh/surface_writer.h"
#include "io/scan/scan_writer.h"
#include "scene_document.h"
#include "shot/exploring.h"

namespace sfumato {

namespace {

std::size_t explored_entry(const SceneModel& scene) {
  auto entry = std::ranges::find_if(scene.volumes, [](const VolumeModel& v) { return v.scan && v.scan->exploration; });
  if (entry == scene.volumes.end())
    entry = std::ranges::find_if(scene.volumes, [](const VolumeModel& v) { return v.scan.has_value(); });
  if (entry == scene.volumes.end()) {
    refuse("there is no scan to explore; name one, such as a DICOM folder or a .nii.gz file, or try demo:phantom");
  }
  return entry - scene.volumes.begin();
}

std::string path_of_entry(std::size_t index) { return fmt::format("volumes.{}.exploration", index); }

template <class Code>
std::vector<Code> values_of(const Scan& scan) {
  return scan.with_codes(
      [&](const auto* codes) { return std::vector<Code>(codes, codes + scan.layout().voxel_count()); });
}

}  // namespace

struct __attribute__((visibility("hidden"))) Exploration::State {
  State(Scene given, ExplorationOptions chosen) : scene(std::move(given)), options(std::move(chosen)) {}

  template <class Work>
  auto on_own_threads(const Work& work) const {
    return on_threads(options.threads, work);
  }

  // `work` takes a KeepGoing, and returns whether it finished. How long a solve will take is not known, so its
  // fraction only nears 1.
  template <class Work>
  void until_cancelled(const ProgressCallback& progress, std::optional<double> steps, const Work& work) {
    constexpr double kUsualIterations = 80;
    double done = 0;
    const Explorer::KeepGoing keep_going = [&] {
      const double before = done++;
      return !progress || progress(steps ? std::min(before / *steps, 1.0) : 1 - std::exp(-before / kUsualIterations));
    };
    if (!on_own_threads([&] { return work(keep_going); })) throw Cancelled();
  }

  Scene scene;
  ExplorationOptions options;
  std::string path;
  ExplorationModel model;
  Lease lease{shared_assets()};
  Explorer explorer;
};

Exploration::Exploration(const Scene& scene, ExplorationOptions options)
    : state_(std::make_unique<State>(scene, std::move(options))) {
  update(scene);
}
Exploration::Exploration(Exploration&& other) noexcept = default;
Exploration& Exploration::operator=(Exploration&& other) noexcept = default;
Exploration::~Exploration() = default;

std::string Exploration::path_in(const Scene& scene) { return path_of_entry(explored_entry(scene.document_->at(1))); }

void Exploration::update(const Scene& scene) {
  State& s = *state_;
  const SceneDocument& document = *scene.document_;
  const SceneModel model = document.at(s.options.frame);
  const std::size_t index = explored_entry(model);
  const VolumeModel& volume = model.volumes[index];
  Lease lease(shared_assets(), s.path.empty() ? s.options.on_warning : Warn());
  s.on_own_threads([&] {
    const LoadedScan loaded = load_scan(document, index, volume, s.options.frame, lease);
    const DiffusionSettings settings = diffusion_settings(document, index, volume, s.options.frame, loaded, lease);
    if (!s.path.empty() && &s.explorer.scan() == loaded.scan.get()) return s.explorer.configure(settings);
    Explorer fresh(loaded.scan);
    fresh.configure(settings);
    s.explorer = std::move(fresh);
  });
  s.lease = std::move(lease);
  s.model = volume.scan.value_or(ScanModel{}).exploration.value_or(ExplorationModel{});
  s.path = path_of_entry(index);
  s.scene = scene;
  if (s.model.snapshot) s.scene.set(s.path + ".snapshot", "null");
  s.scene.document_->snapshot.reset();
}

void Exploration::set(std::string_view key, std::string_view value) {
  Scene edited = state_->scene;
  edited.set(fmt::format("{}.{}", state_->path, key), value);
  update(edited);
}

const Scene& Exploration::scene() const { return state_->scene; }

void Exploration::step(int count, const ProgressCallback& progress) {
  state_->until_cancelled(progress, count,
                          [&](const auto& keep_going) { return state_->explorer.step(count, keep_going); });
}

void Exploration::solve(const ProgressCallback& progress) {
  state_->until_cancelled(progress, {}, [&](const auto& keep_going) { return state_->explorer.solve(keep_going); });
}

void Exploration::run(const ProgressCallback& progress) {
  State& s = *state_;
  if (s.model.seeds.empty()) refuse("{}: there is no seed; give a point inside the structure", s.path);
  std::optional<double> steps;
  if (s.model.steps) steps = *s.model.steps * (s.model.reinjections + 1.0) - s.explorer.steps();
  if (s.explorer.reinjections() > s.model.reinjections || steps.value_or(0) < 0) s.explorer.reset();
  s.until_cancelled(progress, steps,
                    [&](const auto& keep_going) { return run_exploration(s.explorer, s.model, keep_going); });
}

void Exploration::reinject() {
  State& s = *state_;
  set("reinjections", std::to_string(s.explorer.reinjections() + 1));
  s.on_own_threads([&] { s.explorer.reinject(s.model.threshold); });
}

void Exploration::reset() {
  if (state_->model.reinjections > 0) set("reinjections", "null");
  state_->on_own_threads([&] { state_->explorer.reset(); });
}

ExplorationStatus Exploration::status() const {
  const Explorer& explorer = state_->explorer;
  const StructureSize size = state_->on_own_threads([&] { return explorer.size(state_->model.threshold); });
  return {.steady = explorer.is_steady(),
          .steps = explorer.steps(),
          .iterations = explorer.iterations(),
          .threshold = size.threshold,
          .peak_fluence = explorer.peak_fluence(),
          .voxels = size.voxels,
          .millilitres = size.millilitres,
          .voxels_reached = static_cast<std::int64_t>(explorer.voxels_reached()),
          .bytes = explorer.bytes()};
}

ScanGeometry Exploration::geometry() const {
  const ScanLayout& layout = state_->explorer.scan().layout();
  ScanGeometry geometry{.size = {layout.size.x, layout.size.y, layout.size.z}};
  for (int i = 0; i < 3; ++i) {
    const Vec3 row = layout.world_from_voxel.rows[i];
    geometry.world_from_voxel[i] = {row.x, row.y, row.z, layout.world_from_voxel.offset[i]};
  }
  geometry.world_from_voxel[3] = {0, 0, 0, 1};
  return geometry;
}

std::vector<std::uint8_t> Exploration::mask() const {
  return values_of<std::uint8_t>(
      state_->on_own_threads([&] { return state_->explorer.mask(state_->model.threshold); }));
}

std::vector<float> Exploration::fluence() const {
  return values_of<float>(state_->on_own_threads([&] { return state_->explorer.fluence(); }));
}

Scene Exploration::snapshot() const {
  const State& s = *state_;
  const auto explored = s.on_own_threads([&] { return std::make_shared<const Explored>(s.explorer, s.model); });
  Scene shown = s.scene;
  shown.set(s.path + ".snapshot", name_snapshot(explored));
  shown.document_->snapshot = explored;
  return shown;
}

void Exploration::check_path(Output output, const std::filesystem::path& path) {
  if (output == Output::kSurface ? is_surface_output(path) : is_scan_output(path)) return;
  refuse("{}: the extension names no format that can hold {}; end the name in {}", path.string(),
         output == Output::kSurface ? "a surface"
         : output == Output::kMask  ? "a mask"
                                    : "the fluence",
         output == Output::kSurface ? ".stl, .ply or .obj" : ".nii.gz, .nii or .nrrd");
}

void Exploration::save(Output output, const std::filesystem::path& path) const {
  check_path(output, path);
  const State& s = *state_;
  s.on_own_threads([&] {
    if (output != Output::kSurface) {
      return write_scan(output == Output::kMask ? s.explorer.mask(s.model.threshold) : s.explorer.fluence(), path);
    }
    const Mesh surface = s.explorer.surface(s.model.threshold, colors_of(s.model));
    if (surface.parts.empty())
      refuse("{}: the structure is empty, and has no surface; let the light spread first", path.string());
    write_surface(surface.parts.front(), path);
  });
}

}  // namespace sfumato
