#include "render/frame_renderer.h"

#include <set>

#include "core/error.h"
#include "core/memory.h"
#include "core/stopwatch.h"
#include "core/threads.h"
#include "render/film.h"
#include "render/reference/path_tracer.h"
#include "render/reference/reference.h"
#include "render/region.h"
#include "render/stage_preparation.h"
#include "render/tile_scheduler.h"
#include "render/view_pass.h"
#include "simd/dispatch.h"

namespace sfumato {
namespace {

constexpr int kEdgeSamples = 8;
constexpr int kPathTracedSamples = 4;
constexpr double kMostDraftPixels = 640 * 360;

constexpr const char* kAmbientLayer = "ambient";

using Instants = std::vector<std::unique_ptr<Integrator>>;

// How many pixels of the picture, each way, share one that is rendered.
int draft_factor(const ImageSettings& image, const RenderOptions& options) {
  if (options.quality != Quality::kDraft || options.deep || image.depth_layer || image.light_layers) return 1;
  return static_cast<int>(std::ceil(std::sqrt(static_cast<double>(image.width) * image.height / kMostDraftPixels)));
}

void shrink(Stage& stage, int factor) {
  ImageSettings& image = stage.image;
  const int height = (image.height + factor - 1) / factor;
  const double overscan = static_cast<double>(height) * factor / image.height;
  image.width = (image.width + factor - 1) / factor;
  image.height = height;
  Camera& camera = stage.camera;
  if (camera.ortho_height) *camera.ortho_height *= overscan;
  camera.fov_degrees = std::atan(std::tan(radians(camera.fov_degrees / 2)) * overscan) * 360 / kPi;
}

// The stage lit by one layer's lights alone. One layer has the ambient light and the emission as well.
Stage lit_only_by(Stage stage, const std::string& layer) {
  std::erase_if(stage.lights, [&](const Light& light) { return light.layer != layer; });
  std::erase_if(stage.environments, [&](const Environment& sky) { return sky.layer != layer; });
  if (layer == kAmbientLayer) return stage;
  stage.ambient = {};
  stage.emitters.clear();
  for (Fog& fog : stage.fogs) fog.emission = {};
  for (ScanVolume& scan : stage.scans) {
    scan.window = {scan.scan->greatest() + 1, 1};  // All black.
    if (scan.shading != ScanShading::kNone) continue;
    for (Transfer::Point& point : scan.transfer.points) point.color = {};
  }
  for (Solid& solid : stage.solids) solid.holdout |= solid.unlit;
  return stage;
}

void require_picture_memory(const Region& exposed, std::size_t layers, const Picture& reused) {
  const double floats = static_cast<double>(exposed.width) * exposed.height * (layers > 0 ? 8 + 3 * layers : 4);
  require_memory((floats - static_cast<double>(reused.rgba.capacity())) * sizeof(float),
                 fmt::format("a picture of {}x{}", exposed.width, exposed.height),
                 "make it smaller, or render it in regions");
}

Layer colour_layer(const std::string& name, const std::vector<float>& rgba) {
  Layer layer{{name + ".R", name + ".G", name + ".B"}, {}};
  layer.values.reserve(rgba.size() / 4 * 3);
  for (std::size_t i = 0; i < rgba.size(); ++i) {
    if (i % 4 != 3) layer.values.push_back(rgba[i]);
  }
  return layer;
}

}  // namespace

// One frame's work, and what is kept from one frame to the next.
struct FrameRenderer::Memory {
  StagePreparation preparation;
  LightPasses passes;
  std::vector<float> draft_rgba;
  tbb::task_arena arena;
  int arena_threads = -1;

  std::unique_ptr<Integrator> make_integrator(const Stage& stage, const Plan& plan, Quality quality,
                                              const std::shared_ptr<SolidTracer>& tracer) {
    if (quality == Quality::kReference) return std::make_unique<ReferenceIntegrator>(stage, tracer);
    return std::make_unique<ViewPass>(stage, passes.prepare(stage, plan.light, tracer), plan.view, tracer);
  }

  FrameStats render(std::span<const Stage> instants, const RenderOptions& options, Picture& picture) {
    const Stopwatch whole;
    Ledger& ledger = passes.ledger();
    ledger.texels_built = ledger.bricks_shadowed = 0;
    ledger.thread_seconds = 0;
    const ImageSettings& wanted = instants.front().image;
    const int factor = draft_factor(wanted, options);
    const Region exposed = exposed_region(options.region, wanted.width, wanted.height);

    std::vector<std::string> layer_names;
    if (wanted.light_layers) {
      std::set<std::string> names{kAmbientLayer};
      for (const Light& light : instants.front().lights) names.insert(light.layer);
      for (const Environment& sky : instants.front().environments) names.insert(sky.layer);
      layer_names.assign(names.begin(), names.end());
    }
    require_picture_memory(exposed, layer_names.size(), picture);
    Instants beauty;
    std::vector<Instants> layers(layer_names.size());
    Stage stage;
    Plan plan;
    std::shared_ptr<SolidTracer> tracer;
    for (const Stage& instant : instants) {
      stage = preparation.prepare(instant, options.quality, instants.front());
      if (factor > 1) shrink(stage, factor);
      plan = make_plan(stage, options.quality);
      tracer = preparation.solid_tracer(stage);
      beauty.push_back(make_integrator(stage, plan, options.quality, tracer));
      for (std::size_t i = 0; i < layers.size(); ++i) {
        layers[i].push_back(make_integrator(lit_only_by(stage, layer_names[i]), plan, options.quality, tracer));
      }
    }
    preparation.sweep();
    passes.sweep();

    TileScheduler scheduler(options.progress, passes, plan.cache_bytes);
    passes.trace_shadow_maps([&] { return scheduler.carry_on(); });
    passes.solve_smooth_light([&] { return scheduler.carry_on(); });
    const double set_up_seconds = whole.seconds();

    picture.width = wanted.width;
    picture.height = wanted.height;
    picture.presentation = wanted.presentation;
    picture.layers.clear();
    picture.deep_counts.clear();
    picture.deep_samples.clear();

    // Left to the quality, a pixel has one ray, and at the best qualities more along edges.
    // The noise of traced paths would pass for edges.
    const bool noisy = options.quality == Quality::kReference && needs_paths(stage);
    const int samples = wanted.samples.value_or(noisy ? kPathTracedSamples : 1);
    const bool smooth_edges = !wanted.samples && options.quality >= Quality::kFinal && !noisy;
    const double share = 1 / static_cast<double>((1 + layers.size()) * (smooth_edges ? 2 : 1));
    std::optional<std::vector<int>> edges;
    const auto expose = [&](Film& film, const Instants& integrators) {
      scheduler.run(film.tiles(), share, [&](int tile) { film.expose(tile, samples, integrators); });
      if (!smooth_edges) return;
      if (!edges) edges = film.tiles_with_edges();
      scheduler.run(*edges, share, [&](int tile) { film.expose(tile, kEdgeSamples, integrators); });
    };
    const Region window = factor > 1 ? Region{0, 0, stage.image.width, stage.image.height} : exposed;
    Film film(stage.image, window, stage.camera, options.deep, factor > 1 ? draft_rgba : picture.rgba);
    expose(film, beauty);
    film.finish(picture);
    if (factor > 1) enlarge(draft_rgba, stage.image.width, stage.image.height, factor, picture);
    for (std::size_t i = 0; i < layers.size(); ++i) {
      ImageSettings image = stage.image;
      image.depth_layer = false;
      if (layer_names[i] != kAmbientLayer) image.background.reset();
      std::vector<float> rgba;
      Film layer_film(image, window, stage.camera, false, rgba);
      expose(layer_film, layers[i]);
      picture.layers.push_back(colour_layer(layer_names[i], rgba));
    }
    if (options.region)
      crop(picture, factor > 1 ? Region{0, 0, wanted.width, wanted.height} : exposed, *options.region);

    const int threads = arena.max_concurrency();
    const double light_seconds = std::min(set_up_seconds + ledger.thread_seconds / threads, whole.seconds());
    return {.light_seconds = light_seconds,
            .view_seconds = whole.seconds() - light_seconds,
            .view_samples = film.view_samples(),
            .map_texels_built = ledger.texels_built,
            .bricks_shadowed = ledger.bricks_shadowed,
            .map_bytes = static_cast<std::uint64_t>(ledger.map_bytes + passes.shadow_map_bytes()),
            .light_cache_bytes = static_cast<std::uint64_t>(ledger.brick_bytes),
            .cones_per_pixel = film.cones_per_ray(),
            .threads = threads};
  }
};

FrameRenderer::FrameRenderer() : memory_(std::make_unique<Memory>()) {}
FrameRenderer::~FrameRenderer() = default;

FrameStats FrameRenderer::render(std::span<const Stage> instants, const RenderOptions& options, Picture& picture) {
  std::string simd = instruction_set();
  if (memory_->arena_threads != options.threads) {
    memory_->arena.terminate();
    memory_->arena.initialize(thread_count(options.threads));
    memory_->arena_threads = options.threads;
  }
  FrameStats stats = memory_->arena.execute([&] { return memory_->render(instants, options, picture); });
  stats.simd = std::move(simd);
  return stats;
}

}  // namespace sfumato
