#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <nlohmann/json.hpp>

#include "arguments.h"
#include "commands.h"
#include "process.h"
#include "sfumato/renderer.h"
#include "terminal.h"
#include "turning.h"

namespace sfumato::cli {
namespace {

using Json = nlohmann::ordered_json;

constexpr double kDegreesPerFrame = 3;
constexpr double kMostTransferShift = 0.2;

struct TimedFrame : FrameStats {
  double seconds = 0;

  [[nodiscard]] double samples_per_core_second() const {
    return view_seconds > 0 ? static_cast<double>(view_samples) / view_seconds / threads : 0;
  }
};

// Null if there are no frames.
template <class Measure>
Json median(const std::vector<TimedFrame>& frames, Measure measure, double scale = 1) {
  if (frames.empty()) return nullptr;
  std::vector<double> values(frames.size());
  std::ranges::transform(frames, values.begin(), [&](const TimedFrame& frame) { return std::invoke(measure, frame); });
  std::ranges::sort(values);
  return scale * (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

struct Timings {
  TimedFrame first;
  std::vector<TimedFrame> orbit;
  std::vector<TimedFrame> relight;
  std::vector<TimedFrame> transfer;
};

Timings time_frames(const Scene& given, int frame, const BenchArguments& arguments) {
  const RenderOptions options = render_options(arguments.scene);
  Renderer renderer(print_warning);
  const Scene scene = renderer.fitted(given, options);
  const Picture* picture = nullptr;
  const double motions = with_transfers_shifted(scene, 0) ? 3 : 2;
  int frames_done = 0;
  const auto timed = [&](const Scene& posed) {
    show_progress("timing", frames_done++ / (motions * arguments.repeats + 1));
    const double start = seconds_since_start();
    picture = &renderer.render(posed, frame, options);
    return TimedFrame{renderer.stats(), seconds_since_start() - start};
  };

  // The orbit starts away from the scene's own view and ends on it, so that no frame is rendered twice.
  Timings timings{.first = timed(with_camera_turned(scene, -kDegreesPerFrame * arguments.repeats))};
  for (int step = 1 - arguments.repeats; step < 0; ++step) {
    timings.orbit.push_back(timed(with_camera_turned(scene, kDegreesPerFrame * step)));
  }
  timings.orbit.push_back(timed(scene));
  if (arguments.output) write_uninterrupted([&] { save_picture(*picture, *arguments.output, options.threads); });
  for (int step = 1; step <= arguments.repeats; ++step) {
    if (const auto relit = with_lights_turned(scene, kDegreesPerFrame * step)) timings.relight.push_back(timed(*relit));
  }
  for (int step = 1; step <= arguments.repeats; ++step) {
    const auto edited = with_transfers_shifted(scene, kMostTransferShift * step / arguments.repeats);
    if (edited) timings.transfer.push_back(timed(*edited));
  }
  return timings;
}

Json report(const Timings& timings) {
  const auto medians = [&](auto measure, double scale) {
    return Json{{"orbit", median(timings.orbit, measure, scale)},
                {"relight", median(timings.relight, measure, scale)},
                {"transfer", median(timings.transfer, measure, scale)}};
  };
  const TimedFrame& own_view = timings.orbit.back();
  return {{"ms_per_frame", medians(&TimedFrame::seconds, 1000)},
          {"lights_ms_per_frame", medians(&TimedFrame::light_seconds, 1000)},
          {"view_ms_per_frame", medians(&TimedFrame::view_seconds, 1000)},
          {"map_texels_per_frame", medians(&TimedFrame::map_texels_built, 1)},
          {"first_frame_ms", 1000 * timings.first.seconds},
          {"frames", timings.orbit.size()},
          {"view_samples", own_view.view_samples},
          {"view_samples_per_second_per_core", median(timings.orbit, &TimedFrame::samples_per_core_second)},
          {"cones_per_pixel", own_view.cones_per_pixel},
          {"map_bytes", own_view.map_bytes},
          {"light_cache_bytes", own_view.light_cache_bytes},
          {"peak_memory_bytes", peak_memory_bytes()},
          {"threads", own_view.threads},
          {"simd", own_view.simd}};
}

std::string as_text(const Json& figures) {
  const auto number = [](const Json& value) { return value.get<double>(); };
  std::string text;
  for (const char* motion : {"orbit", "relight", "transfer"}) {
    if (figures["ms_per_frame"][motion].is_null()) continue;
    const double milliseconds = number(figures["ms_per_frame"][motion]);
    text += fmt::format("{:8}{:8.1f} ms a frame ({:.1f} a second): lights {:.1f} ms, view {:.1f} ms\n", motion,
                        milliseconds, 1000 / milliseconds, number(figures["lights_ms_per_frame"][motion]),
                        number(figures["view_ms_per_frame"][motion]));
  }
  text += fmt::format("samples {:8.1f} million a second on each of {} threads ({})\n",
                      number(figures["view_samples_per_second_per_core"]) / 1e6, figures["threads"].get<int>(),
                      figures["simd"].get<std::string>());
  if (const double cones = number(figures["cones_per_pixel"]); cones > 0) {
    text += fmt::format("cones   {:8.1f} crossed by a pixel\n", cones);
  }
  return text + fmt::format("memory  {:8.1f} MB at most", number(figures["peak_memory_bytes"]) / 1e6);
}

}  // namespace

void run_bench(const BenchArguments& arguments) {
  const Scene scene = open_scene(arguments.scene);
  const std::vector<int> shot = scene.frames();
  const int frame = shot.empty() ? 1 : shot.front();
  if (arguments.output) {
    check_picture_path(*arguments.output);
    check_outputs({*arguments.output}, scene.input_files(frame));
  }
  const Json figures = report(time_frames(scene, frame, arguments));
  print_result(arguments.json ? figures.dump(2) : as_text(figures));
}

}  // namespace sfumato::cli
