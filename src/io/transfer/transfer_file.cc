#include "io/transfer/transfer_file.h"

#include <nlohmann/json.hpp>
#include <pugixml.hpp>
#include <span>
#include <sstream>

#include "core/files.h"
#include "core/text.h"
#include "core/text_encoding.h"
#include "core/wording.h"
#include "io/transfer/vtk_transfer.h"
#include "scene/json_text.h"

namespace sfumato {

namespace {

using Node = VtkTransfer::Node;
using Space = VtkTransfer::ColorSpace;

constexpr std::size_t kLargestFileBytes = std::size_t{16} << 20;
constexpr std::size_t kMostNodes = 16384;
constexpr std::size_t kMostNamesToList = 40;

// What a file says, before it is converted. The messages of everything below are prefixed with the file's name.
struct Property {
  VtkTransfer curves;  // Name its type in an initialiser, or GCC 12 destroys it twice if a later member throws.
  bool shade = true;
  bool nearest = false;
  std::optional<double> ambient, diffuse, specular, power;
};

std::vector<double> finite_numbers(const std::string& text, std::string_view what) {
  std::vector<double> numbers = numbers_in(text);
  const auto bad = std::ranges::find_if_not(numbers, [](double x) { return std::isfinite(x); });
  if (bad != numbers.end()) refuse("{}: item {} is not a number; save the file again", what, bad - numbers.begin() + 1);
  return numbers;
}

double one_number(const std::string& text, std::string_view what) {
  const std::optional<double> number = number_in(trimmed(text));
  if (!number || !std::isfinite(*number)) refuse("{}: expected one number; save the file again", what);
  return *number;
}

enum class Tuple { kOpacity, kColor, kBentOpacity };  // x y; x r g b; x y midpoint sharpness.

std::vector<Node> nodes_of(std::span<const double> numbers, Tuple tuple, std::string_view what) {
  const std::size_t width = tuple == Tuple::kOpacity ? 2 : 4;
  if (numbers.size() % width != 0)
    refuse("{}: its {} numbers do not come in {}; save the file again", what, numbers.size(),
           width == 2 ? "pairs" : "fours");
  std::vector<Node> nodes;
  for (; !numbers.empty(); numbers = numbers.subspan(width)) {
    nodes.push_back({numbers[0], Vec3::all(numbers[1])});
    if (tuple == Tuple::kColor) nodes.back().value = {numbers[1], numbers[2], numbers[3]};
    if (tuple == Tuple::kBentOpacity) nodes.back() = {numbers[0], Vec3::all(numbers[1]), numbers[2], numbers[3]};
  }
  return nodes;
}

// Slicer starts a list with the count of its numbers.
std::vector<Node> counted_nodes(const std::string& text, Tuple tuple, std::string_view what) {
  const std::vector<double> numbers = finite_numbers(text, what);
  if (numbers.empty()) return {};
  if (numbers[0] != static_cast<double>(numbers.size() - 1))
    refuse("{}: it announces {} numbers and has {}; save the file again", what, numbers[0], numbers.size() - 1);
  return nodes_of(std::span(numbers).subspan(1), tuple, what);
}

std::size_t choose(const std::vector<std::string>& names, const std::string& wanted) {
  if (names.empty())
    refuse("it holds no transfer function; give a volume property of 3D Slicer, or a preset of ParaView");
  if (wanted.empty() && names.size() == 1) return 0;
  std::string list;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (!wanted.empty() && lowercase(names[i]) == lowercase(wanted)) return i;
    if (i <= kMostNamesToList) list += (i == 0 ? "" : ", ") + (i < kMostNamesToList ? printable(names[i]) : "...");
  }
  refuse("{}; after the file's name, write # and one of {}",
         wanted.empty() ? "it holds several transfer functions" : "it has no transfer function of that name", list);
}

Property from_vp(const std::string& text) {
  std::vector<std::string> lines;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);) {
    if (!trimmed(line).empty()) lines.push_back(line);
  }
  if (lines.size() < 9 || !number_in(trimmed(lines[0])))
    refuse(
        "it is neither JSON nor XML, nor has it the nine lines of a .vp file; give a transfer function of 3D Slicer or "
        "ParaView");
  return {.curves = VtkTransfer{.color = counted_nodes(lines[8], Tuple::kColor, "line 9"),
                                .opacity = counted_nodes(lines[6], Tuple::kOpacity, "line 7"),
                                .gradient_opacity = counted_nodes(lines[7], Tuple::kOpacity, "line 8")},
          .shade = one_number(lines[1], "line 2") != 0,
          .nearest = one_number(lines[0], "line 1") == 0,
          .ambient = one_number(lines[3], "line 4"),
          .diffuse = one_number(lines[2], "line 3"),
          .specular = one_number(lines[4], "line 5"),
          .power = one_number(lines[5], "line 6")};
}

Property from_xml(const std::string& text, const std::string& name) {
  pugi::xml_document document;
  if (const pugi::xml_parse_result result = document.load_string(text.c_str()); !result) {
    refuse("byte {}: the XML is damaged ({}); save the file again", result.offset, result.description());
  }
  std::vector<pugi::xml_node> elements;
  std::vector<std::string> names;
  for (const pugi::xml_node element : document.document_element().children("VolumeProperty")) {
    elements.push_back(element);
    names.emplace_back(element.attribute("name").value());
  }
  const pugi::xml_node element = elements[choose(names, name)];
  const auto nodes = [&](const char* key, Tuple tuple) {
    return counted_nodes(element.attribute(key).value(), tuple, key);
  };
  const auto number = [&](const char* key) {
    return element.attribute(key).empty() ? std::nullopt
                                          : std::optional(one_number(element.attribute(key).value(), key));
  };
  return {VtkTransfer{nodes("colorTransfer", Tuple::kColor), nodes("scalarOpacity", Tuple::kOpacity),
                      nodes("gradientOpacity", Tuple::kOpacity)},
          number("shade") != 0,
          number("interpolation") == 0,
          number("ambient"),
          number("diffuse"),
          number("specular"),
          number("specularPower")};
}

Space space_named(const std::string& name, bool wraps) {
  if (name == "rgb") return Space::kRgb;
  if (name == "hsv") return wraps ? Space::kWrappedHsv : Space::kHsv;
  if (name == "wrapped") return Space::kWrappedHsv;
  if (name.find("lab") != std::string::npos || name == "ciede2000") return Space::kLab;
  if (name == "diverging") return Space::kDiverging;
  if (name == "step") return Space::kStep;
  refuse("its colour space is not known; choose RGB, HSV, Lab, Diverging or Step");
}

Property from_slicer_json(const Json& properties, const std::string& name) {
  std::vector<std::string> names;
  for (const Json& property : properties) names.push_back(property.value("name", std::to_string(names.size() + 1)));
  const Json& whole = properties.at(choose(names, name));
  const Json& component = whole.at("components").at(0);
  const auto nodes = [&](const char* key) {
    std::vector<Node> found;
    if (!component.contains(key)) return found;
    for (const Json& point : component.at(key).at("points")) {
      const auto part = [&](int i) {
        return (point.contains("color") ? point.at("color").at(i) : point.at("y")).get<double>();
      };
      found.push_back({point.at("x").get<double>(),
                       {part(0), part(1), part(2)},
                       point.value("midpoint", 0.5),
                       point.value("sharpness", 0.0)});
    }
    return found;
  };
  const Json lighting = component.value("lighting", Json::object());
  const auto number = [&](const char* key) {
    return lighting.contains(key) ? std::optional(lighting[key].get<double>()) : std::nullopt;
  };
  return {VtkTransfer{nodes(component.contains("rgbTransferFunction") ? "rgbTransferFunction" : "grayTransferFunction"),
                      nodes("scalarOpacity"),
                      component.value("disableGradientOpacity", false) ? std::vector<Node>() : nodes("gradientOpacity"),
                      Space::kRgb, component.value("scalarOpacityUnitDistance", 1.0)},
          component.value("shade", true),
          whole.value("interpolationType", "linear") != "linear",
          number("ambient"),
          number("diffuse"),
          number("specular"),
          number("specularPower")};
}

Property from_paraview(const Json& presets, const std::string& name, Interval values) {
  std::vector<const Json*> maps;
  std::vector<std::string> names;
  for (const Json& preset : presets) {
    if (!preset.contains("RGBPoints")) continue;
    maps.push_back(&preset);
    names.push_back(preset.value("Name", std::to_string(maps.size())));
  }
  const Json& preset = *maps[choose(names, name)];
  const auto nodes = [&](const char* key, Tuple tuple) {
    return nodes_of(preset.value(key, std::vector<double>()), tuple, key);
  };
  const Json wrap = preset.value("HSVWrap", Json(false));
  VtkTransfer curves{
      .color = nodes("RGBPoints", Tuple::kColor),
      .opacity = nodes("Points", Tuple::kBentOpacity),
      .space = space_named(lowercase(trimmed(preset.value("ColorSpace", "RGB"))), wrap != false && wrap != 0)};
  if (curves.opacity.empty() && !curves.color.empty()) {
    const auto [first, last] = std::ranges::minmax(curves.color, {}, &Node::x);
    for (Node& node : curves.color)
      node.x = values.near + (last.x > first.x ? (node.x - first.x) / (last.x - first.x) : 0) * values.length();
    curves.opacity = {{values.near, {}}, {values.far, Vec3::all(1)}};
  }
  return {curves};
}

Property from_json(const Json& json, const std::string& name, Interval values) {
  try {
    if (json.contains("volumeProperties")) return from_slicer_json(json["volumeProperties"], name);
    return from_paraview(json.is_array() ? json : Json::array({json}), name, values);
  } catch (const Json::exception& error) {
    const std::string_view detail = error.what();
    refuse("it is not as 3D Slicer or ParaView writes it ({}); save the file again",
           detail.substr(detail.find("] ") + 2));
  }
}

ScanLook look_of(const Property& property) {
  const VtkTransfer& curves = property.curves;
  if (curves.color.empty() || curves.opacity.empty())
    refuse("it has no {} points; add some, and save the file again", curves.color.empty() ? "colour" : "opacity");
  for (const std::vector<Node>* nodes : {&curves.color, &curves.opacity, &curves.gradient_opacity}) {
    if (nodes->size() > kMostNodes)
      refuse("a curve has {} points, and the limit is {}; remove some", nodes->size(), kMostNodes);
    if (std::ranges::any_of(*nodes, [](const Node& node) { return std::abs(node.x) > 1e39; }))
      refuse("a point lies beyond any scan's values; remove it");
  }
  if (curves.unit_distance < 1e-12) refuse("its unit distance is {}; make it above 0", curves.unit_distance);
  const Finish usual;
  return {linearized(curves),
          {property.ambient ? std::clamp(*property.ambient, 0.0, 10.0) / kScanAmbient : usual.ambient,
           std::clamp(property.diffuse.value_or(usual.diffuse), 0.0, 10.0),
           std::clamp(property.specular.value_or(usual.specular), 0.0, 10.0),
           std::clamp(property.power.value_or(usual.shininess), 1.0, 1000.0)},
          property.shade ? ScanShading::kShadows : ScanShading::kNone};
}

}  // namespace

ScanLook read_transfer(const std::filesystem::path& path, const std::string& name, Interval values, const Warn& warn) {
  std::error_code unknown;
  const std::uintmax_t size = std::filesystem::file_size(path, unknown);
  if (!unknown && size > kLargestFileBytes)
    refuse("{}: it is over {} MB, so it is no transfer function; check the name", path.string(),
           kLargestFileBytes >> 20);
  const std::string text = as_utf8(read_start(path, kLargestFileBytes), path.string());
  const std::string_view start = trimmed(text);
  std::optional<Json> json;
  if (start.starts_with('{') || start.starts_with('[') || start.starts_with('/')) {
    json = JsonText(text, path.string()).parse();
  }
  try {
    const Property property = json                     ? from_json(*json, name, values)
                              : start.starts_with('<') ? from_xml(text, name)
                                                       : from_vp(text);
    if (property.nearest)
      warn(path.string() + ": it asks for another interpolation, but values are always linear between voxels");
    return look_of(property);
  } catch (const InputError& error) {
    refuse("{}: {}", path.string(), error.what());
  }
}

}  // namespace sfumato
