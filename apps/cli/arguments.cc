#include "arguments.h"

#include <fmt/core.h>
#include <sys/stat.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <nlohmann/json.hpp>
#include <optional>
#include <set>
#include <string_view>
#include <utility>

#include "sfumato/error.h"

namespace sfumato::cli {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kMostFrames = 1'000'000;

// Takes numbers and separators off the front of an option's value.
class Scanner {
 public:
  explicit Scanner(std::string_view text) : rest_(text) {}

  bool number(auto& value) {
    skip_spaces();
    const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), value);
    rest_.remove_prefix(end - rest_.data());
    return error == std::errc();
  }
  bool take(std::string_view separator) {
    skip_spaces();
    if (!rest_.starts_with(separator)) return false;
    rest_.remove_prefix(separator.size());
    return true;
  }
  bool times() { return take("x") || take("X") || take("×"); }
  bool at_end() {
    skip_spaces();
    return rest_.empty();
  }

 private:
  void skip_spaces() {
    while (rest_.starts_with(' ')) rest_.remove_prefix(1);
  }

  std::string_view rest_;
};

// The same for every name of a file: relative, linked or hard-linked.
std::optional<std::pair<dev_t, ino_t>> identity(const fs::path& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0) return std::nullopt;
  return std::pair(status.st_dev, status.st_ino);
}

}  // namespace

std::pair<std::string, std::string> split_change(const std::string& change) {
  const std::size_t equals = change.find('=');
  if (equals == std::string::npos) {
    throw InputError(fmt::format("--set: \"{}\" has no value; write PATH=VALUE, such as camera.fov=30", change));
  }
  return {change.substr(0, equals), change.substr(equals + 1)};
}

std::vector<double> parse_numbers(std::string_view option, const std::string& text, std::string_view form) {
  std::vector<double> numbers;
  Scanner scanner(text);
  bool good = true;
  do {
    scanner.take("+");
    good = scanner.number(numbers.emplace_back()) && std::isfinite(numbers.back());
  } while (good && scanner.take(","));
  if (!good || !scanner.at_end() || std::ssize(numbers) != std::ranges::count(form, ',') + 1) {
    throw InputError(fmt::format("{}: \"{}\" is not {}; write the numbers with commas between", option, text, form));
  }
  return numbers;
}

void set_size(Scene& scene, const std::string& text) {
  Scanner scanner(text);
  int width = 0;
  int height = 0;
  if (!scanner.number(width) || !scanner.times() || !scanner.number(height) || !scanner.at_end() || width < 1 ||
      height < 1) {
    throw InputError(fmt::format("--size: \"{}\" is not a size; write WIDTHxHEIGHT, such as 1280x720", text));
  }
  scene.set("image.width", std::to_string(width));
  scene.set("image.height", std::to_string(height));
}

Scene open_scene(const SceneArguments& arguments) {
  Scene scene = Scene::open(arguments.inputs);
  if (arguments.size) set_size(scene, *arguments.size);
  if (arguments.turntable) scene.set("camera.turntable", std::to_string(*arguments.turntable));
  for (const std::string& change : arguments.changes) {
    const auto [path, value] = split_change(change);
    scene.set(path, value);
  }
  return scene;
}

Presentation presentation_of(const Scene& scene) {
  const auto image = nlohmann::ordered_json::parse(scene.to_json()).value("image", nlohmann::ordered_json::object());
  return {.view = image.value("view", Presentation().view), .display = image.value("display", "")};
}

RenderOptions render_options(const SceneArguments& arguments) {
  for (const auto& [name, quality] :
       {std::pair("draft", Quality::kDraft), std::pair("preview", Quality::kPreview),
        std::pair("final", Quality::kFinal), std::pair("reference", Quality::kReference)}) {
    if (arguments.quality == name) return {.quality = quality, .threads = arguments.threads};
  }
  throw InputError(
      fmt::format("--quality: \"{}\" is unknown; use draft, preview, final or reference", arguments.quality));
}

std::vector<int> parse_frames(const std::string& text) {
  const auto fault = [&](const char* what) { return InputError(fmt::format("--frames: \"{}\" {}", text, what)); };
  const char* const malformed = "is not a range of frames; write 7, 1-100, -10--5, 1-100x5 or 1,4,10-20";
  std::set<int> frames;
  Scanner scanner(text);
  do {
    int first = 0;
    int step = 1;
    if (!scanner.number(first)) throw fault(malformed);
    int last = first;
    if (scanner.take("-") && !scanner.number(last)) throw fault(malformed);
    if (scanner.times() && (!scanner.number(step) || step < 1)) throw fault(malformed);
    if (last < first) throw fault("runs backward; put the lower frame first");
    if (frames.size() + (std::int64_t{last} - first) / step >= kMostFrames) {
      throw fault("is past the limit of a million frames; render it in parts");
    }
    for (std::int64_t frame = first; frame <= last; frame += step) frames.insert(static_cast<int>(frame));
  } while (scanner.take(","));
  if (!scanner.at_end()) throw fault(malformed);
  return {frames.begin(), frames.end()};
}

Region parse_region(const std::string& text) {
  Scanner scanner(text);
  Region region;
  const auto then = [&](int& number) { return scanner.take(",") && scanner.number(number); };
  if (!scanner.number(region.x) || !then(region.y) || !then(region.width) || !then(region.height) ||
      !scanner.at_end()) {
    throw InputError(
        fmt::format("--region: \"{}\" is not a region; write X,Y,W,H in pixels, such as 0,360,1280,360", text));
  }
  return region;
}

void check_outputs(const std::vector<fs::path>& outputs, const std::vector<fs::path>& inputs) {
  std::set<std::pair<dev_t, ino_t>> read;
  for (const fs::path& input : inputs) {
    if (const auto file = identity(input)) read.insert(*file);
  }
  std::set<fs::path> written;
  for (const fs::path& output : outputs) {
    std::error_code ignored;
    if (!output.has_filename() || fs::is_directory(output, ignored)) {
      throw InputError(fmt::format("\"{}\" is not the name of a file; name the file to write", output.string()));
    }
    if (fs::is_other(output, ignored)) continue;
    // Resolved first, since "new/../input" leads to the input once its folder has been made.
    fs::path target = fs::weakly_canonical(fs::absolute(output), ignored);
    if (target.empty()) target = output;
    if (const auto file = identity(target); file && read.contains(*file)) {
      throw InputError(fmt::format("{}: is an input, and would be overwritten; choose another name", output.string()));
    }
    if (!written.insert(target).second) {
      throw InputError(fmt::format("{}: is named for two outputs; give each its own name", output.string()));
    }
  }
}

}  // namespace sfumato::cli
