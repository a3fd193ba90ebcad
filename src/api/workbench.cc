#include "detail/workbench.h"

#include <nlohmann/json.hpp>

#include "core/files.h"
#include "core/stopwatch.h"
#include "demo/scenes.h"
#include "detail/keys.h"
#include "io/mesh/surface_writer.h"
#include "scene/frame_pattern.h"
#include "sfumato/exploration.h"
#include "shot/inputs.h"
#include "shot/look.h"
#include "shot/shot_loader.h"
#include "staged_contents.h"

namespace sfumato::detail {
namespace {

// The light moves as the square root of the steps, so each tick takes more than the last and it seems to move evenly.
constexpr double kTickGrowth = 0.3;
constexpr int kFewestTickSteps = 8;
constexpr double kLongestTickSeconds = 0.06;

// The light of a scene's exploration, kept from one version of the scene to the next.
class LiveLight {
 public:
  // Brings it up to date, and names it in the document, so that loading solves nothing.
  std::optional<LightFacts> show_in(SceneDocument& document, const SceneModel& scene, int frame,
                                    const LightOrder& order, const ProgressCallback& progress, Lease& lease) {
    const auto is_explored = [](const VolumeModel& volume) { return volume.scan && volume.scan->exploration; };
    const auto entry = std::ranges::find_if(scene.volumes, is_explored);
    if (entry == scene.volumes.end() || entry->scan->exploration->seeds.empty()) {
      *this = {};
      return std::nullopt;
    }
    const std::size_t index = entry - scene.volumes.begin();
    const std::string text = document.text(".");
    const std::string subject = load_scan(document, index, *entry, frame, lease).key + settings_of(text, index);
    if (subject != subject_ || order != order_) {
      subject_.clear();  // Should it be cancelled, the light is neither the old nor the new.
      advance(Scene::from_json(text), *entry->scan->exploration, frame, order, progress);
      snapshot_ = exploration_->snapshot();
      name_ = JsonText(snapshot_->to_json(), "").parse()["volumes"][index]["exploration"]["snapshot"];
      const ExplorationStatus status = exploration_->status();
      facts_ = {status.millilitres, status.threshold, status.steps, order.steady, new_revision()};
      subject_ = subject;
    }
    document.assign_text(fmt::format("volumes.{}.exploration.snapshot", index), name_);
    return facts_;
  }

  void save(const std::filesystem::path& path) const {
    if (!exploration_) refuse("{}: nothing has been explored; place a source first", path.string());
    exploration_->save(is_surface_output(path) ? Exploration::Output::kSurface : Exploration::Output::kMask, path);
  }

 private:
  static std::uint64_t new_revision() {
    static std::atomic<std::uint64_t> count = 0;
    return ++count;
  }

  // Without what changes only the picture, since those sliders should be quick.
  static std::string settings_of(const std::string& text, std::size_t index) {
    Json volume = JsonText(text, "").parse()["volumes"][index];
    Json settings = volume["exploration"];
    for (const char* key : {"surroundings", "opacity", "style"}) settings.erase(key);
    if (settings.value("mapping", "").starts_with("transfer")) settings["transfer"] = volume["transfer"];
    return settings.dump();
  }

  void advance(const Scene& scene, const ExplorationModel& model, int frame, const LightOrder& order,
               const ProgressCallback& progress) {
    if (!exploration_ || frame != frame_) exploration_.emplace(scene, ExplorationOptions{.frame = frame_ = frame});
    const LightOrder before = std::exchange(order_, order);
    const int reinjections_before = std::exchange(reinjections_, model.reinjections);
    // These results depend on the way there, which must be that of `render`.
    const bool starts_over = order.steady && (model.steps || model.reinjections > 0);
    if (starts_over || order.resets != before.resets || model.reinjections < reinjections_before) {
      exploration_->reset();
      facts_.steps = 0;
    } else if (model.reinjections > reinjections_before) {
      exploration_->reinject();
    }
    exploration_->update(scene);
    if (order.steady) return exploration_->run(progress);
    if (order.ticks == before.ticks) return;
    const int steps = std::max(kFewestTickSteps, static_cast<int>(kTickGrowth * facts_.steps));
    const Stopwatch watch;
    for (int done = 0; done < steps && watch.seconds() < kLongestTickSeconds; done += kFewestTickSteps)
      exploration_->step(kFewestTickSteps);
  }

  std::optional<Exploration> exploration_;
  std::optional<Scene> snapshot_;  // Keeps `name_` good.
  std::string name_, subject_;
  int frame_ = 1, reinjections_ = 0;
  LightOrder order_;
  LightFacts facts_;
};

}  // namespace

struct __attribute__((visibility("hidden"))) Workbench::State {
  explicit State(Warn warn) : loader(std::move(warn)) {}

  // Listing them may read a whole DICOM folder, so it is done again only when that could tell something new.
  const std::vector<int>& frames_of(const SceneModel& scene) {
    std::string source = fmt::format("{} {} {} {} {}", scene.camera.turntable_frames.value_or(0), scene.lights.size(),
                                     scene.volumes.size(), scene.meshes.size(), scene.frames_per_second);
    for (const std::filesystem::path& file : document->named_files())
      source += file.string() + file_key(is_sequence(file) ? "." / file.parent_path() : file);
    if (source != frames_source) frames = shot_frames(*document);
    frames_source = std::move(source);
    return frames;
  }

  ShotLoader loader;
  std::string text;
  std::optional<SceneDocument> document;  // Fitted.
  bool was_open = false;
  std::optional<Lease> for_facts;
  std::string frames_source;
  std::vector<int> frames;
  LiveLight light;
};

Workbench::Workbench(std::function<void(const std::string&)> on_warning)
    : state_(std::make_unique<State>(std::move(on_warning))) {}
Workbench::~Workbench() = default;

std::optional<std::string> Workbench::set_scene(const std::string& text) {
  State& s = *state_;
  if (text != s.text) {
    const SceneDocument given(text, "scene", ".");
    s.document = s.loader.fitted(given, {});
    s.was_open = s.document->revision() != given.revision();
    s.text = text;
  }
  std::string fitted = s.was_open ? s.document->text(".") : text;
  return fitted != text ? std::optional(std::move(fitted)) : std::nullopt;
}

std::shared_ptr<const Staged> Workbench::stage(int frame, const LightOrder& light, const RenderOptions& options) {
  State& s = *state_;
  SceneDocument document = s.document.value();
  Lease lease = s.loader.lease();
  SceneModel scene = document.at(frame);
  const std::optional<LightFacts> light_facts = s.light.show_in(document, scene, frame, light, options.progress, lease);
  if (light_facts) scene = document.at(frame);
  auto contents = std::make_shared<Staged::Contents>();
  contents->instants = s.loader.load(document, frame, options);
  Facts facts = gather_facts(document, scene, frame, lease, *contents);
  facts.frames = s.frames_of(scene);
  facts.light = light_facts;
  s.for_facts = std::move(lease);
  return std::make_shared<const Staged>(std::move(facts), std::move(contents));
}

void Workbench::prefetch(int frame) {
  state_->loader.prefetch(state_->document.value(), frame, {.quality = Quality::kDraft});
}

void Workbench::save_structure(const std::filesystem::path& path) { state_->light.save(path); }

std::vector<std::string> demos() { return demo_names(); }

std::vector<std::pair<std::string, Greys>> named_greys() {
  const auto member = [](const std::vector<Key>& keys, std::string_view name) {
    return *std::ranges::find(keys, name, &Key::name);
  };
  SceneDocument document(R"({"volumes": [{"file": "any.nii"}]})", "", ".");
  const Key volume = member(keys_of(document.text(".")), "volumes").members.front();
  std::vector<std::pair<std::string, Greys>> windows;
  for (const Key window = member(volume.members, "window"); const std::string& name : window.words) {
    document.assign_text("volumes.0.window", name);
    const ScanModel scan = document.at(1).volumes.front().scan.value();
    windows.emplace_back(name, Greys{scan.window.value(), scan.level.value()});
  }
  return windows;
}

}  // namespace sfumato::detail
