#include <fmt/core.h>

#include "scene/json_text.h"
#include "scene/schema.h"

namespace sfumato {
namespace {

constexpr std::string_view kIntroduction = R"(# Scene reference

<!-- Made from src/scene/model.cc. After changing that, run: SFUMATO_UPDATE_DOCS=1 build/bin/scene_test -->

Every key of a scene file. [Media](media.md) and [Scans](scans.md) show how to use them, and
[scene.schema.json](scene.schema.json) gives an editor completion and checking: name it in `"$schema"`.

- A scene is JSON in UTF-8 or UTF-16, with comments and trailing commas allowed. It may be {} MB long and nested {} deep.
- Paths are relative to the scene file, with either kind of slash.
- Colours are linear Rec. 709. Space is right-handed, and the picture's right is forward × up.
- Any number, vector or colour may be `{{"keys": [[frame, value], ...]}}`: linear between the keys, and held beyond them.
- `--set lights.0.direction=[0,-1,0]` changes a key. The value is JSON, or else a plain string. `null` removes a key,
  and the index after a list's last adds an item. A path starts at the scene's folder, or else at the working folder.
)";

std::string row(const DeclaredOption& declared) {
  const Option& option = declared.option;
  std::string value = type_words(declared.type, declared.words, declared.columns);
  if (declared.type == OptionType::kRows) value = '`' + value + '`';
  if (!declared.members.empty()) value += ", or an object";
  if (declared.type == OptionType::kGroup) value = "an object";
  if (declared.type == OptionType::kList) value = fmt::format("a list of up to {}", option.range.greatest);
  if (takes_keyframes(declared.type) && !option.range.words().empty()) value += ", " + option.range.words();
  if (!option.unit.empty()) value += fmt::format(" ({})", option.unit);

  std::string left_out(option.required ? "required" : option.left_out);
  if (!declared.default_json.empty()) left_out = fmt::format("`{}`", declared.default_json);

  std::string meaning(option.help);
  if (!option.only.to.empty()) meaning += fmt::format(" Only for {}.", option.only.to);
  if (!option.excludes.empty()) meaning += fmt::format(" Not with `{}`.", option.excludes);
  return fmt::format("| `{}` | {} | {} | {} |\n", option.key, value, left_out, meaning);
}

std::string sections(const std::string& path, const std::vector<DeclaredOption>& members) {
  std::string text = fmt::format("\n## {}\n\n| Key | Value | Left out | Meaning |\n|---|---|---|---|\n",
                                 path.empty() ? "The scene" : '`' + path + '`');
  for (const DeclaredOption& member : members) text += row(member);
  for (const DeclaredOption& member : members) {
    if (member.members.empty()) continue;
    const std::string_view brackets = member.type == OptionType::kList ? "[]" : "";
    text +=
        sections(fmt::format("{}{}{}{}", path, path.empty() ? "" : ".", member.option.key, brackets), member.members);
  }
  return text;
}

}  // namespace

std::string reference_page() {
  return fmt::format(kIntroduction, kLargestSceneBytes >> 20, kDeepestNesting) + sections("", declared_options());
}

}  // namespace sfumato
