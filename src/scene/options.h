#pragma once

#include <functional>
#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "core/vector.h"

// Each struct of the scene model has one function, declare(Options&, Thing&), that names its keys. Reading, validation,
// the JSON schema and the reference page are all visitors of those functions.

namespace sfumato {

inline constexpr double kLargestNumber = 1e18;  // Its square still fits a float.

// Of a number, of each part of a vector, or of the length of a list.
struct Range {
  double least = -kLargestNumber;
  double greatest = kLargestNumber;
  bool excludes_least = false;
  bool excludes_greatest = false;

  [[nodiscard]] bool holds(double value) const {
    return (excludes_least ? value > least : value >= least) &&
           (excludes_greatest ? value < greatest : value <= greatest);
  }
  // "from 0 to 1", "above 0"; empty if any number will do.
  [[nodiscard]] std::string words() const;
};

constexpr Range at_least(double least) { return {.least = least}; }
constexpr Range above(double least) { return {.least = least, .excludes_least = true}; }
constexpr Range strictly_between(double least, double greatest) { return {least, greatest, true, true}; }

// Limits a key to one kind of its parent.
struct Only {
  bool applies = true;
  std::string_view to;  // "a spot"
};

struct Option {
  std::string_view key;
  std::string_view help;
  std::string_view unit;
  Range range;
  std::string_view left_out;  // What stands in for an option that has no fixed default.
  bool required = false;
  Only only;
  std::string_view excludes;  // A key of the same parent that cannot be given with this one.
};

enum class OptionType {
  kNumber,
  kInteger,
  kFlag,
  kText,
  kFile,
  kChoice,
  kVector,
  kScale,  // One number, or one for each axis.
  kColor,
  kColorOrWord,
  kNumberOrWord,
  kRows,
  kGroup,
  kList,
};

struct ColorOrWord {
  std::optional<Rgb> color;
  int word = 0;  // Where there is no colour.
};

struct NumberOrWord {
  std::optional<double> number;
  int word = 0;  // Where there is no number.
};

// A table of numbers, such as the points of a function. Each row has one number for each column.
using Rows = std::vector<std::vector<double>>;

struct Column {
  std::string_view name;
  Range range;
  bool whole = false;
  bool rises = false;  // Each row's number is at least that of the row before.
};

// Where an option's value is kept. Until a visitor writes to it, it holds the default.
struct Slot {
  OptionType type;
  std::variant<double*, int*, bool*, std::string*, Vec3*, ColorOrWord*, Rows*> target;
  bool has_default = true;
  std::span<const std::string_view> words;  // Of a choice, in the order of its enum; of a file, built-in names.
  std::span<const Column> columns;
};

// Every function that takes an option returns whether the scene gives it. A value may be a std::optional.
class Options {
 public:
  using Words = std::initializer_list<std::string_view>;

  virtual ~Options() = default;

  bool number(const Option& option, auto& value) { return add(OptionType::kNumber, option, value); }
  bool integer(const Option& option, auto& value) { return add(OptionType::kInteger, option, value); }
  bool flag(const Option& option, auto& value) { return add(OptionType::kFlag, option, value); }
  bool text(const Option& option, auto& value) { return add(OptionType::kText, option, value); }
  bool file(const Option& option, auto& value) { return add(OptionType::kFile, option, value); }
  bool vector(const Option& option, auto& value) { return add(OptionType::kVector, option, value); }
  bool scale(const Option& option, auto& value) { return add(OptionType::kScale, option, value); }

  bool color(Option option, auto& value) {
    option.range = at_least(0);
    return add(OptionType::kColor, option, value);
  }

  bool color_or_word(Option option, Words words, ColorOrWord& value) {
    option.range = at_least(0);
    return visit(option, {OptionType::kColorOrWord, &value, true, words});
  }

  bool number_or_word(const Option& option, std::span<const std::string_view> words,
                      std::optional<NumberOrWord>& value);

  // The option's range is that of the number of rows. `rows` stays empty if the key is left out.
  bool rows(const Option& option, std::initializer_list<Column> columns, Rows& rows) {
    return visit(option, {OptionType::kRows, &rows, false, {}, columns});
  }

  template <class Enum>
  bool choice(const Option& option, Words words, Enum& value) {
    int index = static_cast<int>(value);
    const bool given = visit(option, {OptionType::kChoice, &index, true, words});
    value = static_cast<Enum>(index);
    return given;
  }

  template <class Enum>
  bool choice(const Option& option, Words words, std::optional<Enum>& value) {
    int index = 0;
    if (visit(option, {OptionType::kChoice, &index, false, words})) value = static_cast<Enum>(index);
    return value.has_value();
  }

  bool group(const Option& option, auto& thing) {
    return visit_group(option, [&] { declare(*this, thing); });
  }

  template <class Thing>
  bool group(const Option& option, std::optional<Thing>& thing) {
    return visit_group(option, [&] { declare(*this, thing.emplace()); });
  }

  // In place of an object, a path, or one of `names`, which stand for no file.
  template <class Thing>
  bool file_or_group(const Option& option, std::span<const std::string_view> names, std::optional<std::string>& file,
                     std::optional<Thing>& thing) {
    std::string text;
    const bool given =
        visit_either(option, {OptionType::kFile, &text, false, names}, [&] { declare(*this, thing.emplace()); });
    if (given && !thing) file = std::move(text);
    return given;
  }

  bool list(const Option& option, auto& things) {
    return visit_list(option, [&] { declare(*this, things.emplace_back()); });
  }

  // A rule between the keys declared so far. `key` is the one to blame, or empty for their parent.
  virtual void require(bool holds, std::string_view key, std::string_view problem) = 0;

 protected:
  virtual bool visit(const Option& option, const Slot& slot) = 0;
  virtual bool visit_group(const Option& option, const std::function<void()>& declare_members) = 0;
  virtual bool visit_either(const Option& option, const Slot& slot, const std::function<void()>& declare_members) = 0;
  virtual bool visit_list(const Option& option, const std::function<void()>& declare_item) = 0;

 private:
  template <class T>
  bool add(OptionType type, const Option& option, T& value) {
    return visit(option, {type, &value});
  }

  template <class T>
  bool add(OptionType type, const Option& option, std::optional<T>& value) {
    T given{};
    if (visit(option, {type, &given, false})) value = std::move(given);
    return value.has_value();
  }
};

// "a number", "a colour: one number or [r, g, b]", or the words of a choice in quotes.
std::string type_words(OptionType type, std::span<const std::string_view> words, std::span<const Column> columns = {});

constexpr bool is_one_number(OptionType type) {
  return type == OptionType::kNumber || type == OptionType::kInteger || type == OptionType::kNumberOrWord;
}

// Whether a value of this type may be {"keys": [[frame, value], ...]}.
bool takes_keyframes(OptionType type);

}  // namespace sfumato
