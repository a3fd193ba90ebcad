#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>

#include "arguments.h"
#include "commands.h"
#include "process.h"
#include "sfumato/error.h"
#include "sfumato/files.h"
#include "sfumato/renderer.h"
#include "terminal.h"

namespace sfumato::cli {
namespace {

namespace fs = std::filesystem;

bool has_frame_marker(const fs::path& path) { return path_for_frame(path, 1) != path_for_frame(path, 2); }

// In the current folder, after the first input: "cloud.png" for "data/cloud.vdb", "cloud.nii.gz", "cloud/" and for
// "demo:cloud".
fs::path default_output(const RenderArguments& arguments, bool numbered) {
  std::string input = arguments.scene.inputs.front();
  if (input.starts_with("demo:")) input.erase(0, input.find(':') + 1);
  std::ranges::replace(input, '\\', '/');
  while (input.size() > 1 && input.ends_with('/')) input.pop_back();
  fs::path file = fs::path(input).filename();
  if (file == "." || file == "..") file = fs::weakly_canonical(fs::absolute(input)).filename();
  if (file.extension() == ".gz" || file.extension() == ".GZ") file = file.stem();
  std::string name = file.stem();
  std::ranges::replace(name, ':', '-');
  const std::string extension = arguments.deep ? ".exr" : ".png";
  return name + (numbered && !has_frame_marker(name + extension) ? ".####" : "") + extension;
}

// The frames to render and the files to write, checked before any work is done.
struct Plan {
  std::vector<int> frames;
  fs::path output;
  bool is_sequence = false;
};

Plan make_plan(const Scene& scene, const RenderArguments& arguments) {
  const std::vector<int> shot = scene.frames();
  Plan plan{.frames = arguments.frames ? parse_frames(*arguments.frames) : shot};
  plan.is_sequence = plan.frames.size() > 1;
  plan.output = arguments.output ? fs::path(*arguments.output) : default_output(arguments, !plan.frames.empty());
  if (plan.frames.empty()) plan.frames = {1};
  check_picture_path(plan.output, arguments.deep, presentation_of(scene));
  if (plan.is_sequence && !has_frame_marker(plan.output)) {
    throw InputError(fmt::format(
        "{}: one name cannot hold {} frames; write it as {}.####{}, or choose one with --frames", plan.output.string(),
        plan.frames.size(), plan.output.stem().string(), plan.output.extension().string()));
  }

  std::vector<fs::path> outputs;
  std::set<fs::path> inputs;
  for (const int frame : plan.frames) {
    outputs.push_back(path_for_frame(plan.output, frame));
    for (fs::path& input : scene.input_files(frame)) inputs.insert(std::move(input));
  }
  if (arguments.save_scene) outputs.emplace_back(*arguments.save_scene);
  if (arguments.stats) outputs.emplace_back(*arguments.stats);
  check_outputs(outputs, {inputs.begin(), inputs.end()});
  return plan;
}

bool is_rendered(const fs::path& path) {
  std::error_code error;
  return fs::file_size(path, error) > 0 && !error;
}

// Work is summed over the frames, and memory is the most that any held.
class Totals {
 public:
  void add(const FrameStats& frame, double write_seconds) {
    ++frames_;
    write_seconds_ += write_seconds;
    sum_.load_seconds += frame.load_seconds;
    sum_.light_seconds += frame.light_seconds;
    sum_.view_seconds += frame.view_seconds;
    sum_.view_samples += frame.view_samples;
    sum_.map_texels_built += frame.map_texels_built;
    sum_.bricks_shadowed += frame.bricks_shadowed;
    sum_.cones_per_pixel += frame.cones_per_pixel;
    sum_.map_bytes = std::max(sum_.map_bytes, frame.map_bytes);
    sum_.light_cache_bytes = std::max(sum_.light_cache_bytes, frame.light_cache_bytes);
    sum_.threads = frame.threads;
    sum_.simd = frame.simd;
  }

  [[nodiscard]] std::string json() const {
    const nlohmann::ordered_json totals{{"seconds",
                                         {{"load", sum_.load_seconds},
                                          {"lights", sum_.light_seconds},
                                          {"view", sum_.view_seconds},
                                          {"write", write_seconds_},
                                          {"total", seconds_since_start()}}},
                                        {"frames", frames_},
                                        {"view_samples", sum_.view_samples},
                                        {"map_texels_built", sum_.map_texels_built},
                                        {"bricks_shadowed", sum_.bricks_shadowed},
                                        {"cones_per_pixel", sum_.cones_per_pixel / std::max(frames_, 1)},
                                        {"map_bytes", sum_.map_bytes},
                                        {"light_cache_bytes", sum_.light_cache_bytes},
                                        {"peak_memory_bytes", peak_memory_bytes()},
                                        {"threads", sum_.threads},
                                        {"simd", sum_.simd}};
    return totals.dump(2) + "\n";
  }

 private:
  int frames_ = 0;
  double write_seconds_ = 0;
  FrameStats sum_;
};

// As --frames takes them: "3,7-9".
std::string frame_list(const std::vector<int>& frames) {
  std::string list;
  for (std::size_t first = 0, last = 0; first < frames.size(); first = ++last) {
    while (last + 1 < frames.size() && frames[last + 1] == frames[last] + 1) ++last;
    list += fmt::format("{}{}", first > 0 ? "," : "", frames[first]);
    if (last > first) list += fmt::format("-{}", frames[last]);
  }
  return list;
}

// A shot's frames are those that have files, so a lost one would otherwise go unseen.
void warn_of_gaps(const Scene& scene, const std::vector<int>& frames) {
  constexpr int kMostListed = 12;
  std::string list;
  int gaps = 0;
  int first_missing = 0;
  for (std::size_t i = 1; i < frames.size(); ++i) {
    const int first = frames[i - 1] + 1;
    const int last = frames[i] - 1;
    if (first > last || ++gaps > kMostListed) continue;
    if (gaps == 1) first_missing = first;
    list += fmt::format("{}{}", gaps > 1 ? "," : "", first);
    if (last > first) list += fmt::format("-{}", last);
  }
  if (gaps == 0) return;
  if (gaps > kMostListed) list += " and more";
  for (const fs::path& file : scene.input_files(first_missing)) {
    std::error_code ignored;
    if (fs::exists(file, ignored)) continue;
    print_warning(fmt::format("{}: no such file; missing frames are skipped: {}", file.string(), list));
    return;
  }
}

class Run {
 public:
  explicit Run(const RenderArguments& arguments)
      : arguments_(arguments),
        options_(render_options(arguments.scene)),
        scene_(open_scene(arguments.scene)),
        plan_(make_plan(scene_, arguments)),
        renderer_(print_warning) {
    options_.deep = arguments.deep;
    if (arguments.region) options_.region = parse_region(*arguments.region);
    if (!arguments.frames) warn_of_gaps(scene_, plan_.frames);
    if (arguments.skip_existing) {
      std::erase_if(plan_.frames, [&](int frame) { return is_rendered(path_for_frame(plan_.output, frame)); });
    }
  }

  ExitStatus finish() {
    for (std::size_t index = 0; index < plan_.frames.size(); ++index) {
      if (const Picture* picture = render(index)) save(*picture, plan_.frames[index]);
    }
    if (bad_frames_.empty() || bad_frames_.size() < plan_.frames.size()) save_reports();
    if (bad_frames_.empty()) return kDone;
    print_error(fmt::format("{} of {} frames not rendered: {}", bad_frames_.size(), plan_.frames.size(),
                            frame_list(bad_frames_)));
    return kBadInput;
  }

 private:
  // Null for a bad frame of a sequence.
  const Picture* render(std::size_t index) {
    const int frame = plan_.frames[index];
    const std::string label = plan_.is_sequence ? fmt::format("frame {}", frame) : "rendering";
    const auto show = [&](double fraction) {
      if (!arguments_.quiet) show_progress(label, (index + fraction) / plan_.frames.size());
      return true;
    };
    RenderOptions options = options_;
    options.progress = show;
    show(0);
    try {
      if (index + 1 < plan_.frames.size()) renderer_.prefetch(scene_, plan_.frames[index + 1], options_);
      return &renderer_.render(scene_, frame, options);
    } catch (const InputError& error) {
      if (!plan_.is_sequence) throw;
      if (last_error_ != error.what()) print_error(fmt::format("{}: {}", label, error.what()));
      last_error_ = error.what();  // A fault that every frame shares is told once.
      bad_frames_.push_back(frame);
      return nullptr;
    }
  }

  void save(const Picture& picture, int frame) {
    const fs::path path = path_for_frame(plan_.output, frame);
    if (!picture.layers.empty() && !keeps_layers(path) && frame == plan_.frames.front()) {
      print_warning(
          fmt::format("{}: a PNG cannot hold depth or light layers; write an EXR to keep them", path.string()));
    }
    totals_.add(renderer_.stats(), write_uninterrupted([&] { save_picture(picture, path, options_.threads); }));
    if (!arguments_.quiet) print_result(path.string());
  }

  void save_reports() {
    if (arguments_.save_scene) {
      const Scene fitted = renderer_.fitted(scene_, options_);
      write_uninterrupted([&] { fitted.save(*arguments_.save_scene); });
    }
    if (arguments_.stats) write_uninterrupted([&] { save_text(totals_.json(), *arguments_.stats); });
  }

  const RenderArguments& arguments_;
  RenderOptions options_;
  Scene scene_;
  Plan plan_;
  Renderer renderer_;
  Totals totals_;
  std::vector<int> bad_frames_;
  std::string last_error_;
};

}  // namespace

ExitStatus run_render(const RenderArguments& arguments) { return Run(arguments).finish(); }

}  // namespace sfumato::cli
