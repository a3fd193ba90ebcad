#include <nanobind/stl/array.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <memory>
#include <mutex>
#include <utility>

#include "bindings.h"
#include "sfumato/files.h"
#include "sfumato/renderer.h"

namespace sfumato::python {
namespace {

namespace fs = std::filesystem;
using nb::literals::operator""_a;

constexpr std::size_t kDeepChannels = sizeof(DeepSample) / sizeof(float);

template <class T, class... Shape>
using Dense = nb::ndarray<const T, nb::c_contig, nb::device::cpu, Shape...>;
using Shown = std::tuple<std::string, std::string, bool>;  // The members of Presentation.

Presentation presentation_of(const Shown& shown) { return std::make_from_tuple<Presentation>(shown); }

nb::dict dict_of(const FrameStats& stats) {
  nb::dict seconds;
  seconds["load"] = stats.load_seconds;
  seconds["lights"] = stats.light_seconds;
  seconds["view"] = stats.view_seconds;
  nb::dict all;
  all["seconds"] = seconds;
  all["view_samples"] = stats.view_samples;
  all["map_texels_built"] = stats.map_texels_built;
  all["bricks_shadowed"] = stats.bricks_shadowed;
  all["threads"] = stats.threads;
  all["simd"] = stats.simd;
  return all;
}

// The memory behind a picture's arrays. Fresh pages cost a good part of a frame, so its pixels go back to the renderer
// once Python has dropped them. The GIL guards the spare.
struct Frame {
  Picture picture;
  std::weak_ptr<std::vector<float>> spare;

  static void release(void* address) noexcept {
    const std::unique_ptr<Frame> frame(static_cast<Frame*>(address));
    if (const auto spare = frame->spare.lock()) *spare = std::move(frame->picture.rgba);
  }
};

// The arguments of the Python class Picture, as views.
nb::tuple arrays_of(std::unique_ptr<Frame> frame) {
  Picture& picture = frame->picture;
  const nb::capsule owner(frame.release(), Frame::release);
  const auto view = [&]<class T>(T* values, std::initializer_list<std::size_t> shape) {
    return nb::cast(nb::ndarray<nb::numpy, T>(values, shape, owner));
  };
  const std::size_t height = picture.height;
  const std::size_t width = picture.width;
  nb::list layers;
  for (Layer& layer : picture.layers) {
    layers.append(
        nb::make_tuple(texts_of(layer.channels), view(layer.values.data(), {height, width, layer.channels.size()})));
  }
  nb::object deep = nb::none();
  if (!picture.deep_counts.empty()) {
    picture.deep_samples.reserve(1);  // So that even none have an address.
    deep = nb::make_tuple(
        view(picture.deep_counts.data(), {height, width}),
        view(reinterpret_cast<float*>(picture.deep_samples.data()), {picture.deep_samples.size(), kDeepChannels}));
  }
  const Presentation& shown = picture.presentation;
  return nb::make_tuple(view(picture.rgba.data(), {height, width, 4}), layers, deep,
                        Shown(shown.view, shown.display, shown.full_float));
}

// A renderer that many threads may call; they take turns.
class SharedRenderer {
 public:
  nb::tuple render(const Scene& scene, int frame_number, int quality, bool deep, int threads,
                   const std::optional<std::array<int, 4>>& region, Watch& watch) {
    RenderOptions options{static_cast<Quality>(quality), deep, threads, watch.callback()};
    if (region) options.region = std::make_from_tuple<Region>(*region);
    auto frame = std::make_unique<Frame>(Frame{{.rgba = std::exchange(*spare_, {})}, spare_});
    FrameStats stats;
    const nb::list warnings = in_turn([&] {
      renderer_.render_into(frame->picture, scene, frame_number, options);
      stats = renderer_.stats();
    });
    return nb::make_tuple(arrays_of(std::move(frame)), dict_of(stats), warnings);
  }

  nb::tuple fitted(const Scene& scene, int threads) {
    Scene result = scene;
    const nb::list warnings = in_turn([&] { result = renderer_.fitted(scene, {.threads = threads}); });
    return nb::make_tuple(std::move(result), warnings);
  }

 private:
  // Returns the warnings that have been heard.
  nb::list in_turn(const std::function<void()>& work) {
    std::vector<std::string> heard;
    {
      const nb::gil_scoped_release without_gil;
      const std::scoped_lock lock(turn_);
      work();
      heard.swap(warnings_);
    }
    return texts_of(heard);
  }

  std::mutex turn_;
  std::vector<std::string> warnings_;
  Renderer renderer_{[this](const std::string& line) { warnings_.push_back(line); }};
  std::shared_ptr<std::vector<float>> spare_ = std::make_shared<std::vector<float>>();
};

template <class T, class... Shape>
std::vector<T> copy_of(const Dense<T, Shape...>& array) {
  return {array.data(), array.data() + array.size()};
}

using DeepArrays = std::pair<Dense<std::uint32_t>, Dense<float, nb::shape<-1, kDeepChannels>>>;

void save(const fs::path& path, const Dense<float, nb::shape<-1, -1, 4>>& rgba,
          const std::vector<std::pair<std::vector<std::string>, Dense<float>>>& layers,
          const std::optional<DeepArrays>& deep, const Shown& shown, int threads) {
  Picture picture{.width = static_cast<int>(rgba.shape(1)),
                  .height = static_cast<int>(rgba.shape(0)),
                  .rgba = copy_of(rgba),
                  .presentation = presentation_of(shown)};
  for (const auto& [channels, values] : layers) picture.layers.push_back({channels, copy_of(values)});
  if (deep) {
    picture.deep_counts = copy_of(deep->first);
    const auto* samples = reinterpret_cast<const DeepSample*>(deep->second.data());
    picture.deep_samples.assign(samples, samples + deep->second.shape(0));
  }
  save_picture(picture, path, threads);
}

}  // namespace

void bind_rendering(nb::module_& module) {
  nb::class_<SharedRenderer>(module, "Renderer")
      .def(nb::init<>())
      .def("render", &SharedRenderer::render, "scene"_a, "frame"_a, "quality"_a, "deep"_a, "threads"_a,
           "region"_a.none(), "watch"_a)
      .def("fitted", &SharedRenderer::fitted);
  module.def("save_picture", save, "path"_a, "rgba"_a, "layers"_a, "deep"_a.none(), "shown"_a, "threads"_a,
             WithoutGil());
  module.def("check_picture_path", [](const fs::path& path, bool deep, const Shown& shown) {
    check_picture_path(path, deep, presentation_of(shown));
  });
  module.def("save_bytes", [](const nb::bytes& bytes, const fs::path& path) {
    const std::string_view content(bytes.c_str(), bytes.size());
    const nb::gil_scoped_release without_gil;
    save_text(content, path);
  });
}

}  // namespace sfumato::python
