#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "arguments.h"
#include "commands.h"
#include "process.h"
#include "sfumato/error.h"
#include "sfumato/exploration.h"
#include "sfumato/files.h"
#include "sfumato/renderer.h"
#include "terminal.h"

namespace sfumato::cli {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::ordered_json;
using Output = Exploration::Output;

std::size_t entry_index(const Scene& scene) {
  const std::string path = Exploration::path_in(scene);
  return std::stoul(path.substr(path.find('.') + 1));
}

// The keys of the scan's entry, with files named from the working folder.
Json scan_entry(const Scene& scene) { return Json::parse(scene.to_json())["volumes"][entry_index(scene)]; }

// A scan named beside --resume takes the place of the saved one, which may have moved.
Scene starting_scene(const ExploreArguments& arguments) {
  const std::vector<std::string>& inputs = arguments.scene.inputs;
  if (!arguments.resume) {
    if (inputs.empty()) throw InputError("SCAN is required, or --resume; see `sfumato explore --help`");
    return Scene::open(inputs);
  }
  Scene saved = Scene::open({*arguments.resume});
  if (!scan_entry(saved).contains("exploration")) {
    throw InputError(fmt::format("{}: it holds no exploration; give a file that --save wrote", *arguments.resume));
  }
  if (inputs.empty()) return saved;
  const Json named = scan_entry(Scene::open(inputs));
  Json entry = scan_entry(saved);
  entry.erase("file");
  entry.erase("procedural");
  for (const auto& [key, value] : named.items()) {
    if (!entry.contains(key)) entry[key] = value;
  }
  Json whole = Json::parse(saved.to_json());
  whole["volumes"][entry_index(saved)] = entry;
  return Scene::from_json(whole.dump());
}

void add_sources(Scene& scene, const ExploreArguments& arguments) {
  Json keys = scan_entry(scene).value("exploration", Json::object());
  const auto add = [&](const char* list, const char* option, const std::vector<std::string>& points, bool in_voxels) {
    for (const std::string& point : points) {
      keys[list].push_back(
          {{in_voxels ? "voxel" : "position", parse_numbers(option, point, in_voxels ? "I,J,K" : "X,Y,Z")}});
    }
  };
  add("seeds", "--seed", arguments.seeds, false);
  add("seeds", "--seed-voxel", arguments.seed_voxels, true);
  add("blocks", "--block", arguments.blocks, false);
  add("blocks", "--block-voxel", arguments.block_voxels, true);
  if (arguments.range) {
    const std::vector<double> range = parse_numbers("--range", *arguments.range, "LOW,HIGH");
    if (range[0] > range[1]) {
      throw InputError(fmt::format("--range: \"{}\" runs backward; put the lower value first", *arguments.range));
    }
    keys["range"] = {{"low", range[0]}, {"high", range[1]}};
    keys.erase("mapping");
  }
  scene.set(Exploration::path_in(scene), keys.dump());
}

// A path that does not start at the top of the scene is one of the exploration's.
void apply_changes(Scene& scene, const std::vector<std::string>& changes) {
  if (changes.empty()) return;
  const std::string exploration = Exploration::path_in(scene);
  const std::string entry = exploration.substr(0, exploration.rfind('.'));
  const Json top_keys = Json::parse(scene_schema())["properties"];
  for (const std::string& change : changes) {
    const auto [path, value] = split_change(change);
    const std::string first = path.substr(0, path.find('.'));
    const std::string parent = first == "exploration" ? entry : exploration;
    scene.set(top_keys.contains(first) ? path : fmt::format("{}.{}", parent, path), value);
  }
}

Scene exploration_scene(const ExploreArguments& arguments) {
  Scene scene = starting_scene(arguments);
  if (arguments.scene.size) set_size(scene, *arguments.scene.size);
  add_sources(scene, arguments);
  apply_changes(scene, arguments.scene.changes);
  if (scan_entry(scene).value("exploration", Json::object()).value("seeds", Json::array()).empty()) {
    throw InputError("there is no seed; give a point inside the structure with --seed X,Y,Z or --seed-voxel I,J,K");
  }
  return scene;
}

std::vector<std::pair<Output, fs::path>> data_outputs(const ExploreArguments& arguments) {
  std::vector<std::pair<Output, fs::path>> outputs;
  if (arguments.mask) outputs.emplace_back(Output::kMask, *arguments.mask);
  if (arguments.fluence) outputs.emplace_back(Output::kFluence, *arguments.fluence);
  if (arguments.mesh) outputs.emplace_back(Output::kSurface, *arguments.mesh);
  return outputs;
}

void check_files(const Scene& scene, const ExploreArguments& arguments) {
  std::vector<fs::path> outputs;
  for (const auto& [output, path] : data_outputs(arguments)) {
    Exploration::check_path(output, path);
    outputs.push_back(path);
  }
  if (arguments.picture) check_picture_path(*arguments.picture, false, presentation_of(scene));
  for (const std::optional<std::string>& path : {arguments.picture, arguments.stats}) {
    if (path) outputs.emplace_back(*path);
  }
  std::vector<fs::path> inputs = scene.input_files(1);
  if (arguments.resume) inputs.emplace_back(*arguments.resume);
  check_outputs(outputs, inputs);
  if (!arguments.save) return;
  // Saving over the file that was resumed is how work goes on.
  std::error_code ignored;
  std::erase_if(inputs, [&](const fs::path& input) {
    return arguments.resume && fs::equivalent(input, *arguments.resume, ignored);
  });
  outputs.emplace_back(*arguments.save);
  check_outputs(outputs, inputs);
}

// But for the first, which takes its memory from the system.
double mean_gap(const std::vector<double>& times) {
  return times.size() > 2 ? (times.back() - times[1]) / static_cast<double>(times.size() - 2) : 0;
}

std::string stats_text(const ExplorationStatus& status, Json seconds) {
  seconds["total"] = seconds_since_start();
  const Json stats{{"seconds", seconds},
                   {"iterations", status.steps > 0 ? status.steps : status.iterations},
                   {"millilitres", status.millilitres},
                   {"voxels", status.voxels},
                   {"threshold", status.threshold},
                   {"peak_fluence", status.peak_fluence},
                   {"voxels_reached", status.voxels_reached},
                   {"fluence_bytes", status.bytes},
                   {"peak_memory_bytes", peak_memory_bytes()}};
  return stats.dump(2) + "\n";
}

}  // namespace

void run_explore(const ExploreArguments& arguments) {
  RenderOptions options = render_options(arguments.scene);
  const Scene scene = exploration_scene(arguments);
  check_files(scene, arguments);
  const auto progress_as = [&](const char* label) {
    return [&arguments, label](double fraction) {
      if (!arguments.quiet) show_progress(label, fraction);
      return true;
    };
  };

  // The scan is loaded first without its sources, so that fitting to them counts as solving.
  const double start = seconds_since_start();
  Scene unlit = scene;
  unlit.set(Exploration::path_in(scene), "{}");
  Exploration exploration(unlit, {.threads = options.threads, .on_warning = print_warning});
  const double loaded = seconds_since_start();
  exploration.update(scene);
  std::vector<double> ticks;  // One before each step or iteration.
  exploration.run([&, show = progress_as("solving")](double fraction) {
    ticks.push_back(seconds_since_start());
    return show(fraction);
  });
  const ExplorationStatus status = exploration.status();
  const double solved = seconds_since_start();
  if (status.voxels == 0) print_warning("the structure is empty; lower the threshold, or move a block off the seed");

  double writing = 0;
  for (const auto& output : data_outputs(arguments)) {
    writing += write_uninterrupted([&] { exploration.save(output.first, output.second); });
  }
  if (arguments.save) writing += write_uninterrupted([&] { scene.save(*arguments.save); });
  Renderer renderer;
  if (arguments.picture) {
    options.progress = progress_as("rendering");
    const Picture& picture = renderer.render(exploration.snapshot(), 1, options);
    writing += write_uninterrupted([&] { save_picture(picture, *arguments.picture, options.threads); });
  }
  const Json seconds{{"load", loaded - start},
                     {"solve", solved - loaded},
                     {"step", mean_gap(ticks)},
                     {"lights", renderer.stats().light_seconds},
                     {"view", renderer.stats().view_seconds},
                     {"write", writing}};
  if (arguments.stats) write_uninterrupted([&] { save_text(stats_text(status, seconds), *arguments.stats); });
  if (arguments.quiet) return;
  print_result(fmt::format("{:.4g} ml in {} voxels, above {:.2g} of the peak fluence", status.millilitres,
                           status.voxels, status.threshold));
}

}  // namespace sfumato::cli
