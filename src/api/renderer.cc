#include "sfumato/renderer.h"

#include <utility>

#include "core/stopwatch.h"
#include "render/frame_renderer.h"
#include "scene_document.h"
#include "shot/shot_loader.h"

namespace sfumato {

struct __attribute__((visibility("hidden"))) Renderer::State {
  explicit State(Warn warn) : loader(std::move(warn)) {}

  ShotLoader loader;
  FrameRenderer frames;
  Picture picture;
  FrameStats stats;
  double load_seconds = 0;  // Since the last frame: a fit counts toward the frame that follows it.
};

Renderer::Renderer(std::function<void(const std::string&)> on_warning)
    : state_(std::make_unique<State>(std::move(on_warning))) {}
Renderer::Renderer(Renderer&& other) noexcept = default;
Renderer& Renderer::operator=(Renderer&& other) noexcept = default;
Renderer::~Renderer() = default;

Scene Renderer::fitted(const Scene& scene, const RenderOptions& options) {
  const Stopwatch watch;
  Scene result(std::make_unique<Scene::Document>(state_->loader.fitted(*scene.document_, options)));
  state_->load_seconds += watch.seconds();
  return result;
}

const Picture& Renderer::render(const Scene& scene, int frame, const RenderOptions& options) {
  render_into(state_->picture, scene, frame, options);
  return state_->picture;
}

void Renderer::render_into(Picture& picture, const Scene& scene, int frame, const RenderOptions& options) {
  const Stopwatch watch;
  const std::vector<Stage> instants = state_->loader.load(*scene.document_, frame, options);
  const double load_seconds = std::exchange(state_->load_seconds, 0) + watch.seconds();
  state_->stats = state_->frames.render(instants, options, picture);
  state_->stats.load_seconds = load_seconds;
}

void Renderer::prefetch(const Scene& scene, int frame, const RenderOptions& options) {
  const Stopwatch watch;
  state_->loader.prefetch(*scene.document_, frame, options);
  state_->load_seconds += watch.seconds();
}

const FrameStats& Renderer::stats() const { return state_->stats; }

const char* version() { return SFUMATO_VERSION; }

}  // namespace sfumato
