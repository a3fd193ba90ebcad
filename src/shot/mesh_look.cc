#include "shot/mesh_look.h"

#include "image/color.h"
#include "shot/meshes.h"

namespace sfumato {

namespace {

constexpr double kOpenOpacity = 0.4;

// Whether the file's own colours leave its parts looking alike.
bool is_of_one_color(const Mesh& mesh) {
  return std::ranges::all_of(mesh.parts, [&](const MeshPart& part) {
    return !part.texture && part.colors.empty() && part.color == mesh.parts.front().color;
  });
}

}  // namespace

Rgb part_color(std::uint32_t number) {
  // Hues a golden angle apart, at two strengths.
  const double hue = 2 * kPi * (0.56 + number * (2 - std::numbers::phi));
  const double strength = number / 3 % 2 == 0 ? 0.27 : 0.2;
  Rgb color;
  for (int c = 0; c < 3; ++c) color[c] = linear_from_srgb(0.66 + strength * std::cos(hue - 2 * kPi * c / 3));
  return color;
}

void fit_mesh_looks(const SceneDocument& given, int frame, Lease& lease, SceneDocument& fitted) {
  const SceneModel scene = given.at(frame);
  if (!scene.volumes.empty()) return;  // Beside a cloud or a scan, a mesh is a prop.
  for (std::size_t i = 0; i < scene.meshes.size(); ++i) {
    const std::string entry = fmt::format("meshes.{}.", i);
    const bool gives_style = given.has(entry + "style");
    if (!gives_style) fitted.assign_text(entry + "style", "curvature");
    if (gives_style && scene.meshes[i].look.style != MeshStyle::kCurvature) continue;
    std::shared_ptr<const Mesh> mesh;
    try {
      mesh = load_mesh(given, i, scene.meshes[i], frame, lease);
    } catch (const InputError&) {
      continue;  // A damaged frame is reported when it is rendered.
    }
    const auto is_opaque = [](const MeshPart& part) { return part.opacity >= 1; };
    if (!given.has(entry + "opacity") && std::ranges::all_of(mesh->parts, is_opaque))
      fitted.assign(entry + "opacity", kOpenOpacity);
    if (!given.has(entry + "color") && (mesh->parts.size() > 1 || scene.meshes.size() > 1) && is_of_one_color(*mesh)) {
      fitted.assign_text(entry + "color", "parts");
    }
  }
}

}  // namespace sfumato
