#include "surface/placed_part.h"

namespace sfumato {

PlacedPart::PlacedPart(const Solid& whole, int solid_number, std::size_t part)
    : shape(whole.mesh, &whole.mesh->parts[part]),
      world_from_mesh(whole.world_from_mesh),
      solid(solid_number),
      id(whole.first_id + static_cast<std::uint32_t>(part)),
      style(whole.style),
      unlit(whole.unlit),
      holdout(whole.holdout),
      ambient_occlusion(whole.ambient_occlusion && !whole.unlit) {
  const PartOverride own = whole.parts.empty() ? PartOverride{} : whole.parts[part];
  color = own.color ? own.color : whole.color;
  opacity = own.opacity.value_or(whole.opacity.value_or(shape->opacity));
  file_opacity = !own.opacity && !whole.opacity;
}

bool PlacedPart::plain() const {
  return opaque() && (holdout || (style == nullptr && !ambient_occlusion && (unlit || !shape->gloss)));
}

bool PlacedPart::paint_varies() const {
  return (!color && (!shape->colors.empty() || shape->texture)) || (file_opacity && shape->opacity_texture) ||
         (shape->gloss && shape->gloss->texture);
}

Paint PlacedPart::even_paint() const {
  const Gloss gloss = shape->gloss.value_or(Gloss{});
  return {color.value_or(shape->color).as<float>(), static_cast<float>(opacity), static_cast<float>(gloss.metallic),
          static_cast<float>(gloss.roughness)};
}

Paint PlacedPart::paint(const Corners& corners, Vec3f weights) const {
  Paint paint{color.value_or(shape->color).as<float>(), static_cast<float>(opacity)};
  if (shape->gloss) paint = even_paint();
  const auto& [a, b, c] = corners;
  if (const auto& colors = shape->colors; !color && !colors.empty()) {
    paint.color = paint.color * (colors[a] * weights.x + colors[b] * weights.y + colors[c] * weights.z);
  }
  const auto& uvs = shape->uvs;
  if (uvs.empty()) return paint;
  const float u = dot(weights, {uvs[a][0], uvs[b][0], uvs[c][0]});
  const float v = dot(weights, {uvs[a][1], uvs[b][1], uvs[c][1]});
  const auto sample = [&](const Texture& texture) { return texture.sample(u, v, Texture::Edge::kRepeat).as<float>(); };
  if (!color && shape->texture) paint.color = paint.color * sample(*shape->texture);
  if (file_opacity && shape->opacity_texture) {
    paint.opacity = std::min(paint.opacity * sample(*shape->opacity_texture).x, 1.0F);
  }
  if (shape->gloss && shape->gloss->texture) {
    const Vec3f factors = sample(*shape->gloss->texture);
    paint.roughness *= factors.y;
    paint.metallic *= factors.z;
  }
  return paint;
}

// The inverse transpose, up to a factor.
Affine PlacedPart::normal_turn() const {
  const double scale = world_from_mesh.mean_scale();
  if (scale == 0) return {};
  const Affine inverse = world_from_mesh.inverse();
  return Affine::from_columns(inverse.rows[0] * scale, inverse.rows[1] * scale, inverse.rows[2] * scale);
}

std::vector<PlacedPart> placed_parts(std::span<const Solid> solids, PartChoice choice) {
  std::vector<PlacedPart> parts;
  for (std::size_t number = 0; number < solids.size(); ++number) {
    const Solid& solid = solids[number];
    for (std::size_t i = 0; i < solid.mesh->parts.size(); ++i) {
      if (solid.mesh->parts[i].triangles.empty() || (!solid.parts.empty() && solid.parts[i].hidden)) continue;
      PlacedPart part(solid, static_cast<int>(number), i);
      if (choice == PartChoice::kAll || part.opaque() == (choice == PartChoice::kOpaque)) {
        parts.push_back(std::move(part));
      }
    }
  }
  return parts;
}

Box bounds_of(const MeshPart& part, const Affine& new_from_mesh) {
  Vec3f low = Vec3f::all(INFINITY);
  Vec3f high = -low;
  for (const Corners& triangle : part.triangles) {
    for (const std::uint32_t vertex : triangle) {
      low = min(low, part.positions[vertex]);
      high = max(high, part.positions[vertex]);
    }
  }
  return part.triangles.empty() ? Box{} : new_from_mesh.box({low.as<double>(), high.as<double>()});
}

}  // namespace sfumato
