#include "scene/document.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <nlohmann/json.hpp>
#include <numeric>
#include <set>

#include "core/error.h"
#include "core/files.h"
#include "core/text.h"
#include "core/wording.h"
#include "scene/frame_pattern.h"
#include "scene/key_path.h"
#include "scene/option_reader.h"
#include "scene/schema.h"

namespace sfumato {
namespace {

namespace fs = std::filesystem;

std::uint64_t new_revision() {
  static std::atomic<std::uint64_t> count{0};
  return ++count;
}

Json default_lights() {
  Json lights = Json::array();
  for (const std::string_view name : kRigNames) lights.push_back({{"type", "sun"}, {"name", name}});
  return lights;
}

Json json_number(double x) {
  return x == std::floor(x) && std::abs(x) < 1e15 ? Json(static_cast<std::int64_t>(x)) : Json(x);
}

bool is_there(const fs::path& input) {
  std::error_code ignored;
  if (!is_sequence(input)) return fs::exists(input, ignored);
  try {
    return !sequence_files(input).empty();
  } catch (const InputError&) {
    return false;
  }
}

// Only the folders are resolved: the file may be a link whose own name matters, or a pattern.
std::string relative_name(const fs::path& file, const fs::path& folder) {
  const auto real = [](const fs::path& path) {
    std::error_code error;
    const fs::path whole = fs::absolute(path.empty() ? "." : path);
    fs::path resolved = fs::weakly_canonical(whole, error);
    return error ? whole.lexically_normal() : resolved;
  };
  return (real(file.parent_path()).lexically_relative(real(folder)) / file.filename()).lexically_normal().string();
}

}  // namespace

// Elsewhere in a name, the mark stands for a frame number or for itself.
FilePart::FilePart(const std::string& name) : file(name) {
  for (const std::string_view ending : {".xml#", ".json#"}) {
    const std::size_t start = lowercase(name).rfind(ending);
    if (start == std::string::npos || name.find_first_of("/\\", start) != std::string::npos) continue;
    file = name.substr(0, start + ending.size() - 1);
    part = name.substr(start + ending.size());
  }
}

SceneDocument::SceneDocument(std::string_view text, std::string name, fs::path folder)
    : source_(std::make_shared<JsonText>(text, std::move(name))),
      json_(std::make_unique<Json>(source_->parse())),
      folder_(folder == "." ? fs::path() : std::move(folder)),
      revision_(new_revision()) {
  Findings findings;
  static_cast<void>(read(1, &findings));
  for (const auto& [key, word] : findings.recased) put_key(*json_, steps_of(key), 0, word);
}

SceneDocument SceneDocument::from_file(const fs::path& path) {
  std::error_code unknown;
  const std::uintmax_t size = fs::file_size(path, unknown);
  SceneDocument document(read_start(path, unknown ? 1 : std::min<std::uintmax_t>(size, kLargestSceneBytes) + 1),
                         path.string(), path.parent_path());
  document.scene_files_ = {path};
  return document;
}

SceneDocument::SceneDocument(const SceneDocument& other)
    : source_(other.source_),
      json_(std::make_unique<Json>(*other.json_)),
      folder_(other.folder_),
      scene_files_(other.scene_files_),
      revision_(other.revision_) {}

SceneDocument& SceneDocument::operator=(const SceneDocument& other) { return *this = SceneDocument(other); }
SceneDocument::SceneDocument(SceneDocument&& other) noexcept = default;
SceneDocument& SceneDocument::operator=(SceneDocument&& other) noexcept = default;
SceneDocument::~SceneDocument() = default;

SceneModel SceneDocument::at(int frame) const { return read(frame, nullptr); }

SceneModel SceneDocument::read(int frame, Findings* findings) const {
  try {
    return read_model(*json_, frame, Checks::kAll, findings);
  } catch (const KeyFault& fault) {
    refuse_key(fault.key_path, fault.what());
  }
}

bool SceneDocument::has(std::string_view key) const { return find_key(*json_, steps_of(key)) != nullptr; }

void SceneDocument::set(std::string_view key, std::string_view value) {
  Json parsed;
  try {
    parsed = JsonText(value, "").parse();
  } catch (const InputError&) {
    return put(key, value);
  }
  try {
    put(key, parsed);
  } catch (const InputError& as_json) {
    try {
      put(key, value);  // A name may look like JSON: "12", or the grid "[0]".
    } catch (const InputError&) {
      throw as_json;
    }
  }
}

// Works on a scene that holds only the top-level key, or the one list item, that the edit touches. So an edit costs
// the same however many lights there are, and nothing changes until it has been checked.
void SceneDocument::put(std::string_view key, Json value) {
  Steps steps = steps_of(key);
  if (steps.size() > kDeepestNesting || std::ranges::count(steps, "") > 0) {
    refuse("{} is not a key of a scene; write one like lights.0.direction", in_quotes(key));
  }
  const Json* top = find_key(*json_, std::span(steps).first(1));
  const bool in_item = top != nullptr && top->is_array() && steps.size() > 2 && has(key_of(std::span(steps).first(2)));
  const Steps part(steps.begin(), steps.begin() + (in_item ? 2 : 1));
  Steps excerpt_part = part;
  if (in_item) steps[1] = excerpt_part[1] = "0";

  Json excerpt = Json::object();
  if (const Json* old = find_key(*json_, part)) {
    put_key(excerpt, excerpt_part, 0, *old);
  } else if (steps[0] == "lights" && steps.size() > 1) {
    excerpt["lights"] = default_lights();
  }
  try {
    if (value.is_null() && find_key(excerpt, steps) == nullptr) {
      refuse("{}: the scene does not give this key, so null cannot remove it", printable(key));
    }
    put_key(excerpt, steps, 0, std::move(value));
    Findings findings;
    read_model(excerpt, 1, Checks::kEachValue, &findings);
    for (const auto& [place, word] : findings.recased) put_key(excerpt, steps_of(place), 0, word);
    const std::string edited = key_of(steps);
    for (const auto& [given, excluded] : findings.exclusions) {
      if (given == edited) put_key(excerpt, steps_of(excluded), 0, nullptr);
    }
    // A path typed at a shell starts at the working folder, if the scene's own folder has no such file.
    for (const std::string& file_key : findings.file_keys) {
      if (!(file_key + '.').starts_with(edited + '.')) continue;
      const auto file = find_key(excerpt, steps_of(file_key))->get<std::string>();
      if (const std::string whole = FilePart(file).file; !is_there(resolve(whole)) && is_there(whole))
        put_key(excerpt, steps_of(file_key), 0, name_from_working_folder(file));
    }
  } catch (const KeyFault& fault) {
    Steps place = steps_of(fault.key_path);
    if (in_item && place.size() > 1) place[1] = part[1];
    refuse("{}: {}", printable(key_of(place)), fault.what());
  }
  const Json* edited_part = find_key(excerpt, excerpt_part);
  put_key(*json_, part, 0, edited_part != nullptr ? *edited_part : Json());
  revision_ = new_revision();
}

void SceneDocument::assign(std::string_view key, double number) { put(key, json_number(number)); }

void SceneDocument::assign(std::string_view key, Vec3 numbers) {
  put(key, Json::array({json_number(numbers.x), json_number(numbers.y), json_number(numbers.z)}));
}

void SceneDocument::assign(std::string_view key, const Rows& rows) {
  Json table = Json::array();
  for (const std::vector<double>& row : rows) {
    Json& cells = table.emplace_back(Json::array());
    for (const double x : row) cells.push_back(json_number(x));
  }
  put(key, std::move(table));
}

void SceneDocument::assign_text(std::string_view key, const std::string& text) { put(key, text); }

void SceneDocument::add_file(std::string_view list, const fs::path& path) {
  (*json_)[std::string(list)].push_back({{"file", name_from_working_folder(path)}});
  revision_ = new_revision();
}

void SceneDocument::merge(const SceneDocument& other) {
  const Json theirs = other.rebased(folder_);
  for (const auto& [key, value] : theirs.items()) {
    if (!json_->contains(key)) {
      (*json_)[key] = value;
    } else if (key == "lights" || key == "volumes" || key == "meshes") {
      for (const Json& item : value) (*json_)[key].push_back(item);
    }
  }
  scene_files_.insert(scene_files_.end(), other.scene_files_.begin(), other.scene_files_.end());
  revision_ = new_revision();
}

void SceneDocument::name_default_lights() {
  if (!has("lights")) put("lights", default_lights());
}

std::string SceneDocument::text(const fs::path& folder) const {
  const Json given = rebased(folder);
  Json scene = Json::object();
  for (const DeclaredOption& declared : declared_options()) {  // In the order of the reference page.
    const std::string key(declared.option.key);
    if (given.contains(key) || key == "version") scene[key] = given.value(key, Json(1));
  }
  return pretty_json(scene) + '\n';
}

Json SceneDocument::rebased(const fs::path& folder) const {
  Findings findings;
  static_cast<void>(read(1, &findings));
  Json scene = *json_;
  for (const std::string& key : findings.file_keys) {
    const auto file = find_key(scene, steps_of(key))->get<std::string>();
    if (!fs::path(file).is_absolute()) put_key(scene, steps_of(key), 0, relative_name(resolve(file), folder));
  }
  return scene;
}

std::string SceneDocument::name_from_working_folder(const fs::path& path) const {
  return path.is_absolute() || folder_.empty() ? path.string() : relative_name(path, folder_);
}

fs::path SceneDocument::resolve(const std::string& file) const {
  if (file.find('\\') == std::string::npos || is_there(folder_ / file)) return folder_ / file;
  std::string with_slashes = file;
  std::ranges::replace(with_slashes, '\\', '/');
  return folder_ / with_slashes;
}

std::vector<fs::path> SceneDocument::named_files() const {
  Findings findings;
  static_cast<void>(read(1, &findings));
  std::set<std::string> seen;
  std::vector<fs::path> files;
  for (const std::string& key : findings.file_keys) {
    const std::string file = FilePart(find_key(*json_, steps_of(key))->get<std::string>()).file;
    if (seen.insert(file).second) files.push_back(resolve(file));
  }
  return files;
}

std::vector<int> SceneDocument::frames() const {
  std::set<int> of_files;
  for (const fs::path& file : named_files()) {
    if (!is_sequence(file)) continue;
    for (const auto& [frame, path] : sequence_files(file)) of_files.insert(frame);
  }
  if (!of_files.empty()) return {of_files.begin(), of_files.end()};

  Findings findings;
  const std::optional<int> turntable = read(1, &findings).camera.turntable_frames;
  Interval span = findings.keyframes;
  if (turntable) span = {std::min(span.near, 1.0), std::max<double>(span.far, *turntable)};
  if (span.near > span.far) return {};
  std::vector<int> frames(static_cast<std::size_t>(std::ceil(span.far) - std::floor(span.near)) + 1);
  std::iota(frames.begin(), frames.end(), static_cast<int>(std::floor(span.near)));
  return frames;
}

std::string SceneDocument::place_of(std::string_view key) const {
  if (key.empty()) return source_->place_of(key);
  const Steps steps = steps_of(key);
  const Json original = source_->parse();
  const Json* written = find_key(original, steps);
  const Json* now = find_key(*json_, steps);
  const bool unchanged = written != nullptr && now != nullptr ? *written == *now : original == *json_;
  return unchanged ? fmt::format("{}: {}", source_->place_of(key), key) : "";
}

void SceneDocument::refuse_key(std::string_view key, std::string_view problem) const {
  const std::string place = place_of(key);
  refuse("{}: {}", place.empty() ? key : place, problem);
}

}  // namespace sfumato
