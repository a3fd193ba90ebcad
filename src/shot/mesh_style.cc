#include "shot/mesh_style.h"

#include <fmt/ranges.h>

#include "image/color.h"
#include "io/picture/texture_file.h"
#include "scene/frame_pattern.h"
#include "shot/sources.h"
#include "surface/style.h"

namespace sfumato {

namespace {

// From the centres of the first texels to those of the last.
Rgb sample_whole(const Texture& picture, double right, double down) {
  return picture.sample((0.5 + right * (picture.width - 1)) / picture.width,
                        (0.5 + down * (picture.height - 1)) / picture.height, Texture::Edge::kClamp);
}

TintFunction tint_of(const CurvatureModel& model, const std::filesystem::path& picture_path) {
  if (!picture_path.empty()) {
    const Texture picture = read_texture(picture_path);
    return TintFunction::of(
        [&](double kappa) { return sample_whole(picture, (kappa + 1) / 2, 0.5) / linear_from_srgb(128 / 255.0); });
  }
  if (!model.color) return TintFunction::through(tint_preset(model.color_name.value_or(std::string(kTintPresets[0]))));
  std::vector<TintFunction::Point> points;
  for (const auto& row : model.color->points) points.push_back({row[0], {row[1], row[2], row[3]}});
  return TintFunction::through(points);
}

OpacityFunction opacity_of(const CurvatureModel& model, const std::filesystem::path& picture_path) {
  if (!picture_path.empty()) {
    Texture picture = read_texture(picture_path);
    for (float& value : picture.rgb) value = static_cast<float>(srgb_from_linear(value));  // The greys as they look.
    return OpacityFunction::of([&](double depth, double bend) { return mean(sample_whole(picture, bend, 1 - depth)); });
  }
  if (!model.opacity) {
    return OpacityFunction::through(opacity_preset(model.opacity_name.value_or(std::string(kOpacityPresets[0]))));
  }
  std::vector<OpacityFunction::Point> points;
  for (const auto& row : model.opacity->points) points.push_back({.depth = row[1], .bend = row[0], .value = row[2]});
  return OpacityFunction::through(points);
}

// One of the curvature style's functions, from its preset, its picture or its points.
template <class Function, class Points>
std::shared_ptr<const Function> load_function(const SceneDocument& document, const std::string& key,
                                              const std::optional<std::string>& name,
                                              const std::optional<Points>& points,
                                              std::span<const std::string_view> presets, int frame, Lease& lease,
                                              const std::function<Function(const std::filesystem::path&)>& make) {
  std::filesystem::path path;
  if (name && std::ranges::find(presets, *name) == presets.end()) {
    if (name->find_first_of("./") == std::string::npos) {
      document.refuse_key(key, fmt::format("there is no such preset; choose from {}, or give a picture or points",
                                           fmt::join(presets, ", ")));
    }
    path = input_at_frame(document.resolve(*name), frame);
  }
  return blaming(document, key, [&] {
    const std::string source = !path.empty() ? file_key(path)
                               : points      ? fmt::format("{}", points->points)
                                             : name.value_or("");
    return lease.get<Function>(fmt::format("curvature {}|{}", presets[0], source),
                               [&](const Warn&) { return make(path); });
  });
}

}  // namespace

void apply_style(const SceneDocument& document, const std::string& entry, const StyleModel& model, int frame,
                 Lease& lease, Solid& solid) {
  solid.opacity = model.opacity;
  solid.ambient_occlusion = model.ambient_occlusion;
  solid.unlit = model.style == MeshStyle::kFlat || model.style == MeshStyle::kGooch;
  if (model.style == MeshStyle::kLit || model.style == MeshStyle::kFlat) return;
  const CurvatureModel& curvature = model.curvature;
  Style style{.kind = static_cast<StyleKind>(static_cast<int>(model.style) - static_cast<int>(MeshStyle::kCurvature)),
              .radius = curvature.radius,
              .bucketed = curvature.search == NeighbourSearch::kBuckets,
              .line_color = model.lines.color,
              .line_width = model.lines.width,
              .cool = model.gooch.cool,
              .warm = model.gooch.warm};
  if (model.style == MeshStyle::kCurvature) {
    style.tint = load_function<TintFunction>(document, entry + ".curvature.color", curvature.color_name,
                                             curvature.color, kTintPresets, frame, lease,
                                             [&](const auto& path) { return tint_of(curvature, path); });
    style.opacity = load_function<OpacityFunction>(document, entry + ".curvature.opacity", curvature.opacity_name,
                                                   curvature.opacity, kOpacityPresets, frame, lease,
                                                   [&](const auto& path) { return opacity_of(curvature, path); });
  }
  solid.style = std::make_shared<Style>(std::move(style));
}

std::uint32_t next_id(const Stage& stage) {
  if (stage.solids.empty()) return 1;
  return stage.solids.back().first_id + static_cast<std::uint32_t>(stage.solids.back().mesh->parts.size());
}

}  // namespace sfumato
