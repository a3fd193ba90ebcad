#include "scene/frame_pattern.h"

#include <algorithm>
#include <charconv>
#include <cstdlib>
#include <optional>
#include <string>

#include "core/error.h"

namespace sfumato {
namespace {

namespace fs = std::filesystem;

struct Marker {
  std::size_t length = 0;
  int width = 1;
};

struct Pattern {
  std::string before, after;
  int width = 1;

  [[nodiscard]] std::string name(int frame) const { return fmt::format("{}{:0{}}{}", before, frame, width, after); }

  // Programs disagree on whether a minus sign counts toward the width.
  [[nodiscard]] std::string name_with_sign_apart(int frame) const {
    return fmt::format("{}{:0{}}{}", before, frame, width + (frame < 0 ? 1 : 0), after);
  }

  [[nodiscard]] std::optional<int> frame_of(std::string_view file) const {
    if (file.size() <= before.size() + after.size() || !file.starts_with(before) || !file.ends_with(after)) return {};
    const char* end = file.data() + file.size() - after.size();
    int frame = 0;
    const auto [stop, error] = std::from_chars(file.data() + before.size(), end, frame);
    return error == std::errc() && stop == end ? std::optional(frame) : std::nullopt;
  }
};

std::optional<Marker> marker_at_start(std::string_view text) {
  if (text.starts_with('#')) {
    const std::size_t length = std::min(text.find_first_not_of('#'), text.size());
    return Marker{length, static_cast<int>(length)};
  }
  using Form = std::pair<std::string_view, std::string_view>;
  for (const auto& [opening, closing] : {Form{"%", "d"}, Form{"${F", "}"}, Form{"$F", ""}}) {
    if (!text.starts_with(opening)) continue;
    const std::size_t digits_end = std::min(text.find_first_not_of("0123456789", opening.size()), text.size());
    if (digits_end > opening.size() + 2 || !text.substr(digits_end).starts_with(closing)) continue;
    Marker marker{digits_end + closing.size()};
    // "100%done" and "$FOLDER" are words.
    const char next = marker.length < text.size() ? static_cast<char>(text[marker.length] | 0x20) : ' ';
    if (closing != "}" && next >= 'a' && next <= 'z') continue;
    std::from_chars(text.data() + opening.size(), text.data() + digits_end, marker.width);
    return marker;
  }
  return {};
}

// Of several markers the longest counts, and of those the last: "take#2.####.vdb".
std::optional<Pattern> pattern_of(const fs::path& path) {
  const std::string name = path.filename().string();
  std::optional<Pattern> pattern;
  std::size_t longest = 0;
  for (std::size_t i = 0; i < name.size();) {
    const std::optional<Marker> marker = marker_at_start(std::string_view{name}.substr(i));
    if (marker && marker->length >= longest) {
      longest = marker->length;
      pattern = {name.substr(0, i), name.substr(i + marker->length), std::max(marker->width, 1)};
    }
    i += marker ? marker->length : 1;
  }
  return pattern;
}

bool is_there(const fs::path& path) {
  std::error_code ignored;
  return fs::exists(path, ignored);
}

std::map<int, fs::path> matching_files(const fs::path& folder, const Pattern& pattern) {
  std::map<int, fs::path> exact;
  std::map<int, fs::path> loose;
  std::error_code error;
  for (fs::directory_iterator entry(folder.empty() ? "." : folder, error), end; !error && entry != end;
       entry.increment(error)) {
    const std::string name = entry->path().filename().string();
    const std::optional<int> frame = pattern.frame_of(name);
    if (!frame) continue;
    const bool padded_so = name == pattern.name(*frame) || name == pattern.name_with_sign_apart(*frame);
    fs::path& file = (padded_so ? exact : loose)[*frame];
    file = std::max(file, folder / name);  // The same choice in whatever order the folder is listed.
  }
  // Frame 10 of a sequence without padding also looks like frame 10 of "##", so it takes the rest along.
  const bool shows_padding = std::ranges::any_of(exact, [&](const auto& file) {
    return file.second.filename() != Pattern{pattern.before, pattern.after}.name(file.first);
  });
  if (!shows_padding) exact.merge(loose);
  return exact;
}

}  // namespace

fs::path with_frame(const fs::path& pattern, int frame) {
  const std::optional<Pattern> parts = pattern_of(pattern);
  return parts ? pattern.parent_path() / parts->name(frame) : pattern;
}

bool is_sequence(const fs::path& input) { return pattern_of(input) && !is_there(input); }

std::map<int, fs::path> sequence_files(const fs::path& pattern) {
  const std::optional<Pattern> parts = pattern_of(pattern);
  std::map<int, fs::path> files;
  if (parts) files = matching_files(pattern.parent_path(), *parts);
  if (files.empty())
    refuse("{}: no such file, and no numbered files match it as a frame pattern; check the name and the folder",
           pattern.string());
  return files;
}

fs::path input_at_frame(const fs::path& input, int frame) {
  const std::optional<Pattern> parts = pattern_of(input);
  if (!parts || is_there(input)) return input;
  fs::path usual = input.parent_path() / parts->name(frame);
  if (is_there(usual)) return usual;
  const std::map<int, fs::path> files = matching_files(input.parent_path(), *parts);
  const auto found = files.find(frame);
  return found != files.end() ? found->second : usual;
}

}  // namespace sfumato
