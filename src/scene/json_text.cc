#include "scene/json_text.h"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <nlohmann/json.hpp>
#include <optional>
#include <utility>
#include <vector>

#include "core/error.h"
#include "core/text.h"
#include "core/text_encoding.h"
#include "core/wording.h"

namespace sfumato {
namespace {

constexpr std::size_t kMostKeys = 256;  // In one object.
constexpr std::size_t kLineWidth = 120;

// Whether the backslashes of a string are JSON's escapes rather than a Windows path's. In what ends like the name of a
// file, as "C:\new.vdb" does, the escapes of control characters are a path's too.
bool has_only_escapes(std::string_view quoted) {
  const std::size_t dot = quoted.rfind('.');
  const bool has_extension = dot != std::string_view::npos && quoted.size() - dot >= 3 && quoted.size() - dot <= 6;
  const char* escapes = has_extension ? R"("\/)" : R"("\/bfnrt)";
  for (std::size_t i = quoted.find('\\'); i != std::string_view::npos; i = quoted.find('\\', i + 2)) {
    const std::string_view rest = quoted.substr(i + 1, 5);
    const bool unicode =
        rest.size() == 5 && rest[0] == 'u' &&
        std::all_of(rest.begin() + 1, rest.end(), [](unsigned char c) { return std::isxdigit(c) != 0; });
    if (!unicode && rest.find_first_of(escapes) != 0) return false;
  }
  return true;
}

// Learns where the parser stops, which not all of its exceptions tell.
struct FaultFinder : nlohmann::json_sax<Json> {
  std::size_t offset = 0;
  std::string problem;

  bool null() override { return true; }
  bool boolean(bool) override { return true; }
  bool number_integer(number_integer_t) override { return true; }
  bool number_unsigned(number_unsigned_t) override { return true; }
  bool number_float(number_float_t, const string_t&) override { return true; }
  bool string(string_t&) override { return true; }
  bool binary(binary_t&) override { return true; }
  bool start_object(std::size_t) override { return true; }
  bool key(string_t&) override { return true; }
  bool end_object() override { return true; }
  bool start_array(std::size_t) override { return true; }
  bool end_array() override { return true; }

  bool parse_error(std::size_t position, const std::string&, const Json::exception& error) override {
    offset = position > 0 ? position - 1 : 0;
    const std::string_view said = error.what();
    const auto says = [&](std::string_view words) { return said.find(words) != std::string_view::npos; };
    if (says("overflow")) {
      problem = "this number is too large";
    } else if (says("unexpected end of input")) {
      problem = "the text ends too soon; close every { and [";
    } else if (says("invalid literal") || says("invalid number")) {
      problem = "this is not JSON; put keys and strings in straight double quotes, and write numbers like -0.5";
    } else if (const std::size_t dash = said.find(" - "); dash != std::string_view::npos) {
      problem = printable(said.substr(dash + 3)) + "; look for a missing comma, colon or bracket";
    } else {
      problem = "this is not JSON";
    }
    return false;
  }
};

// Empty if it would be longer than `most`.
std::optional<std::string> on_one_line(const Json& value, std::size_t most) {
  if (!value.is_structured()) return value.dump(-1, ' ', false, Json::error_handler_t::replace);
  std::string line = value.is_object() ? "{" : "[";
  for (auto item = value.begin(); item != value.end(); ++item) {
    if (item != value.begin()) line += ", ";
    if (value.is_object()) line += pretty_json(item.key()) + ": ";
    const std::optional<std::string> inner = on_one_line(*item, most);
    if (!inner || line.size() + inner->size() >= most) return {};
    line += *inner;
  }
  return line + (value.is_object() ? "}" : "]");
}

void write_pretty(const Json& value, std::size_t indent, std::string& out) {
  const std::size_t column = out.size() - (out.rfind('\n') + 1);
  const std::size_t room = indent == 0 ? 0 : kLineWidth - std::min(column + 1, kLineWidth / 2);
  if (const std::optional<std::string> line = on_one_line(value, room)) {
    out += *line;
    return;
  }
  out += value.is_object() ? "{" : "[";
  for (auto item = value.begin(); item != value.end(); ++item) {
    out += item == value.begin() ? "\n" : ",\n";
    out.append(indent + 2, ' ');
    if (value.is_object()) out += pretty_json(item.key()) + ": ";
    write_pretty(*item, indent + 2, out);
  }
  out += '\n';
  out.append(indent, ' ');
  out += value.is_object() ? "}" : "]";
}

}  // namespace

// Steps from one key or list item to the next, and blanks out on the way what strict JSON does not allow. It leaves
// faults of syntax to the parser.
class JsonText::Scanner {
 public:
  Scanner(const JsonText& source, std::string& text) : source_(source), text_(text) {}

  // The offset of the next key or item, if there is one.
  std::optional<std::size_t> next() {
    while (skip_blanks()) {
      const std::size_t start = at_;
      const char c = text_[at_];
      const char before = last_ == std::string::npos ? '\0' : text_[last_];
      const bool closes = c == '}' || c == ']';
      const bool begins_entry =
          !levels_.empty() && !closes && c != ',' && (before == ',' || before == '{' || before == '[');
      if (begins_entry && entry_ != start) {
        begin_entry();
        return entry_ = start;
      }
      if (closes && before == ',' && comma_follows_value_) text_[last_] = ' ';
      if (closes && !levels_.empty()) levels_.pop_back();
      if (c == ',') comma_follows_value_ = before != '{' && before != '[' && before != ',';
      if (c == '{' || c == '[') open(c == '{');
      at_ = c == '"' ? mend_string() : mend_word();
      last_ = start;
    }
    return {};
  }

  std::vector<Respelling> take_numbers() { return std::move(numbers_); }

  [[nodiscard]] std::string key_path() const {
    std::string path;
    for (const Level& level : levels_) {
      if (!path.empty()) path += '.';
      path += level.is_object && !level.keys.empty() ? std::string(level.keys.back()) : std::to_string(level.items - 1);
    }
    return path;
  }

 private:
  struct Level {
    bool is_object = false;
    int items = 0;
    std::vector<std::string_view> keys;
  };

  [[noreturn]] void refuse_here(std::string_view problem) const { refuse("{}: {}", source_.place_at(at_), problem); }

  // Blanks comments too. False at the end of the text.
  bool skip_blanks() {
    while ((at_ = text_.find_first_not_of(" \t\n", at_)) != std::string::npos) {
      const std::string_view rest = std::string_view{text_}.substr(at_);
      std::size_t length = 0;
      if (rest.starts_with("//")) {
        length = std::min(rest.find('\n'), rest.size());
      } else if (rest.starts_with("/*")) {
        length = rest.find("*/", 2);
        if (length == std::string::npos) refuse_here("this comment never ends; close it with */");
        length += 2;
      } else if (rest.starts_with("\xC2\xA0")) {  // The no-break space of text pasted from a web page.
        length = 2;
      } else if (rest[0] == '\0') {
        refuse_here("this is not text; the file should be JSON");
      } else {
        return true;
      }
      std::replace_if(
          &text_[at_], &text_[at_] + length, [](char c) { return c != '\n'; }, ' ');
    }
    return false;
  }

  void open(bool is_object) {
    if (levels_.size() == kDeepestNesting)
      refuse_here(fmt::format("brackets are nested more than {} deep", kDeepestNesting));
    levels_.push_back({is_object});
  }

  void begin_entry() {
    Level& level = levels_.back();
    ++level.items;
    if (!level.is_object || text_[at_] != '"') return;
    const std::string_view key = std::string_view{text_}.substr(at_ + 1, mend_string() - at_ - 2);
    if (std::ranges::find(level.keys, key) != level.keys.end())
      refuse_here(in_quotes(key) + " is given twice; remove one");
    if (level.keys.size() == kMostKeys) refuse_here(fmt::format("this object has more than {} keys", kMostKeys));
    level.keys.push_back(key);
  }

  // Returns the offset after the string that starts here.
  std::size_t mend_string() {
    std::size_t end = at_ + 1;
    while (end < text_.size() && text_[end] != '"' && text_[end] != '\n') end += text_[end] == '\\' ? 2 : 1;
    if (end >= text_.size() || text_[end] != '"') refuse_here("this string never ends; close it with \"");
    if (!has_only_escapes(std::string_view{text_}.substr(at_, end - at_)))
      std::replace(&text_[at_], &text_[end], '\\', '/');
    return end + 1;
  }

  // Returns the offset after the bracket, number or word that starts here.
  std::size_t mend_word() {
    constexpr std::string_view kEnds(" \t\n,:[]{}\"/\xC2\0", 13);
    const std::size_t end = std::min(text_.find_first_of(kEnds, at_), text_.size());
    if (end == at_) return end + 1;
    const std::string word = lowercase(std::string_view{text_}.substr(at_, end - at_));
    if (word == "true" || word == "false" || word == "null") {
      text_.replace(at_, word.size(), word);
    } else if (const std::optional<double> number = number_in(word);
               number && std::isfinite(*number) && !Json::accept(word)) {
      numbers_.push_back({at_, fmt::format("{}", *number)});
      text_.replace(at_, word.size(), word.size(), ' ');
      text_[at_] = '0';
    }
    return end;
  }

  const JsonText& source_;
  std::string& text_;
  std::vector<Respelling> numbers_;
  std::vector<Level> levels_;
  std::size_t at_ = 0;
  std::size_t last_ = std::string::npos;   // The token before this one.
  std::size_t entry_ = std::string::npos;  // What next() last returned.
  bool comma_follows_value_ = false;
};

JsonText::JsonText(std::string_view bytes, std::string name) : name_(std::move(name)) {
  if (bytes.size() > kLargestSceneBytes)
    refuse("{}: JSON text may be at most {} MB long; check that it is the right file", name_, kLargestSceneBytes >> 20);
  text_ = as_utf8(bytes, name_);
  Scanner scanner(*this, text_);
  while (scanner.next()) continue;
  numbers_ = scanner.take_numbers();
}

Json JsonText::parse() const {
  std::string respelt;
  std::size_t copied = 0;
  for (const auto& [offset, number] : numbers_) {
    respelt.append(text_, copied, offset - copied).append(number);
    copied = offset + 1;
  }
  Json value = Json::parse(respelt.append(text_, copied), nullptr, false);
  if (!value.is_discarded()) return value;
  FaultFinder fault;
  Json::sax_parse(text_, &fault);
  refuse("{}: {}", place_at(fault.offset), fault.problem);
}

std::string JsonText::place_of(std::string_view key_path) const {
  const std::string wanted = std::string(key_path) + '.';
  std::string text = text_;
  std::size_t nearest = text.find_first_not_of(" \t\n");
  Scanner scanner(*this, text);
  while (const std::optional<std::size_t> offset = scanner.next()) {
    const std::string path = scanner.key_path() + '.';
    if (wanted.starts_with(path)) nearest = *offset;
    if (wanted == path) break;
  }
  return place_at(nearest);
}

std::string JsonText::place_at(std::size_t offset) const {
  const std::string_view before = std::string_view{text_}.substr(0, offset);
  const std::string_view line = before.substr(before.rfind('\n') + 1);
  const auto characters = std::ranges::count_if(line, [](char c) { return (c & 0xC0) != 0x80; });
  return fmt::format("{}:{}:{}", name_, std::ranges::count(before, '\n') + 1, characters + 1);
}

std::string pretty_json(const Json& value) {
  std::string out;
  write_pretty(value, 0, out);
  return out;
}

}  // namespace sfumato
