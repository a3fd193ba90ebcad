// The light that arrives at points of the world. Lit bricks, fog and surfaces all ask here.

#if defined(SFUMATO_LIGHT_INCIDENT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SFUMATO_LIGHT_INCIDENT_INL_H
#undef SFUMATO_LIGHT_INCIDENT_INL_H
#else
#define SFUMATO_LIGHT_INCIDENT_INL_H
#endif

#include "light/light_source.h"
#include "light/maps/maps-inl.h"
#include "simd/math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

// Light from one source, before any shadow.
struct Incident {
  Float3 to_light;  // Of unit length.
  Float distance;
  Float3 irradiance;
  Mask lit;
};

// Bilinear, with (0, 0) at the top left corner and (1, 1) at the bottom right. With `wraps`, the left edge joins the
// right.
HWY_INLINE Float3 sample_texture(const Texture& texture, Float u, Float v, bool wraps = false) {
  const Float last_column = splat(texture.width - 1);
  const Float last_row = splat(texture.height - 1);
  Float x = hn::MulSub(u, splat(texture.width), splat(0.5F));
  if (wraps) x = hn::IfThenElse(x < zero(), x + splat(texture.width), x);
  x = clamp(x, zero(), wraps ? splat(texture.width) : last_column);
  const Float y = clamp(hn::MulSub(v, splat(texture.height), splat(0.5F)), zero(), last_row);
  const Float column = hn::Min(hn::Floor(x), last_column);
  const Float row = hn::Floor(y);
  const Int left = to_int(column * splat(3));
  const Int right = to_int(hn::IfThenElse(column < last_column, column + splat(1), wraps ? zero() : column) * splat(3));
  const Int upper = to_int(row) * hn::Set(kInts, 3 * texture.width);
  const Int lower = to_int(hn::Min(row + splat(1), last_row)) * hn::Set(kInts, 3 * texture.width);
  Float rgb[3];
  for (int c = 0; c < 3; ++c) {
    const float* texels = texture.rgb.data() + c;
    rgb[c] = lerp(lerp(gather(texels, upper + left), gather(texels, upper + right), x - column),
                  lerp(gather(texels, lower + left), gather(texels, lower + right), x - column), y - row);
  }
  return {rgb[0], rgb[1], rgb[2]};
}

// Points nearer to the light than `nearest` get the irradiance at that distance, which keeps it finite.
HWY_INLINE Incident incident_light(const LightSource& source, const Float3& point, Mask wanted, Float nearest) {
  if (source.type == LightType::kSun) return {splat(-source.direction), splat(kHuge), splat(source.power), wanted};
  const Float3 offset = splat(source.position) - point;
  const Float squared = hn::Max(dot(offset, offset), splat(1e-30F));
  const Float per_distance = reciprocal_sqrt(squared);
  Incident light{offset * per_distance, squared * per_distance, splat(source.power), wanted};
  Float falloff = reciprocal(hn::Max(squared, nearest * nearest));
  if (source.type == LightType::kSpot) {
    const Float cosine = dot(light.to_light, splat(-source.direction));
    const Float fade = saturate((cosine - splat(source.cos_outer)) * splat(source.per_fade));
    falloff = falloff * fade * fade * hn::NegMulAdd(splat(2), fade, splat(3));
    light.lit = hn::And(wanted, fade > zero());
    if (source.texture != nullptr && any(light.lit)) {
      const Float scale = reciprocal(hn::Max(cosine, splat(source.cos_outer))) * splat(-0.5F / source.tan_outer);
      const Float u = hn::MulAdd(dot(light.to_light, splat(source.local_from_world.rows[0])), scale, splat(0.5F));
      const Float v = hn::MulAdd(dot(light.to_light, splat(source.local_from_world.rows[1])), scale, splat(0.5F));
      light.irradiance = light.irradiance * sample_texture(*source.texture, u, v);
    }
  }
  light.irradiance = light.irradiance * falloff;
  return light;
}

// Where the whole line of each ray is inside the box from 0 to 1.
HWY_INLINE Span cross_box(const AffineF& box_from_world, const RayPacket& rays) {
  const Float3 origin = transform_point(box_from_world, rays.origin);
  const Float3 direction = transform_vector(box_from_world, rays.direction);
  Span inside{splat(-kHuge), splat(kHuge)};
#pragma GCC unroll 3
  for (int axis = 0; axis < 3; ++axis) {
    const Float per_direction = reciprocal(nonzero(direction[axis]));
    const Float a = (zero() - origin[axis]) * per_direction;
    const Float b = (splat(1) - origin[axis]) * per_direction;
    inside = inside.within({hn::Min(a, b), hn::Max(a, b)});
  }
  return inside;
}

// Optical depth of the uniform fog between each point and the light.
HWY_INLINE Float3 fog_toward_light(const Lighting& lighting, const Float3& point, const Incident& light) {
  Float3 optical_depth = thrice(zero());
  for (const FogBox& fog : lighting.fogs) {
    const Float length =
        cross_box(fog.box_from_world, {point, light.to_light}).within({zero(), light.distance}).length();
    optical_depth = mul_add(splat(fog.light_extinction), length, optical_depth);
  }
  return optical_depth;
}

// The same for the peaks of the fog's phase functions.
HWY_INLINE Float fog_peaks_toward_light(const Lighting& lighting, const Float3& point, const Incident& light) {
  Float peak_depth = zero();
  for (const FogBox& fog : lighting.fogs) {
    const Float length =
        cross_box(fog.box_from_world, {point, light.to_light}).within({zero(), light.distance}).length();
    peak_depth = hn::MulAdd(splat(mean(fog.scattering) * fog.phase.peak), length, peak_depth);
  }
  return peak_depth;
}

// Optical depth of every medium between each point and the light. That of the grids' peaks is added to `peak_depth`.
HWY_INLINE Float3 media_toward_light(const Lighting& lighting, const LightSource& source, const Float3& point,
                                     const Incident& light, Float* peak_depth = nullptr) {
  Float3 optical_depth = fog_toward_light(lighting, point, light);
  for (const Occluder& occluder : source.occluders) {
    const Float stored = look_up_optical_depth(*occluder.map, point, light.lit);
    optical_depth = mul_add(splat(occluder.extinction_ratio), stored, optical_depth);
    if (peak_depth != nullptr) *peak_depth = hn::MulAdd(splat(occluder.peak_ratio), stored, *peak_depth);
  }
  return optical_depth;
}

// The fraction of a light that no solid hides from each point.
HWY_INLINE Float visibility(const LightSource& source, const Float3& point, Mask wanted) {
  return source.shadow_map != nullptr ? look_up_visibility(*source.shadow_map, point, wanted) : splat(1);
}

// Henyey-Greenstein. `cosine` is 1 for light that goes straight on.
HWY_INLINE Float phase(float anisotropy, Float cosine) {
  const float g = anisotropy;
  const Float scale = splat((1 - g * g) / static_cast<float>(4 * kPi));
  if (g == 0) return scale;
  const float least = (1 - std::abs(g)) * (1 - std::abs(g));
  const Float r = reciprocal_sqrt(hn::Max(hn::NegMulAdd(splat(2 * g), cosine, splat(1 + g * g)), splat(least)));
  return scale * r * r * r;
}

HWY_INLINE Float phase(const Phase::Blurred& blur, Float cosine) {
  Float sum = zero() - hn::MulAdd(hn::MulAdd(splat(blur.on_grid.z), cosine, splat(blur.on_grid.y)), cosine,
                                  splat(blur.on_grid.x));
  for (std::size_t i = 0; i < blur.weight.size(); ++i) {
    if (blur.weight[i] > 0) sum = hn::MulAdd(phase(blur.anisotropy[i], cosine), splat(blur.weight[i]), sum);
  }
  return hn::Max(sum, zero());
}

// For light that has come through `peak_depth` of the peaks of phase functions, which blur its direction.
HWY_INLINE Float phase(const Phase& lobes, Float cosine, Float peak_depth) {
  const auto [g, h] = lobes.anisotropy;
  const float w = lobes.second_weight;
  const Float sharp = w == 0 ? phase(g, cosine) : lerp(phase(g, cosine), phase(h, cosine), splat(w));
  if (lobes.peak == 0) return sharp;
  const Float never = exp_negative(peak_depth);
  const Float once = never * peak_depth;
  const Float more = hn::Max(splat(1) - never - once, zero());
  return hn::MulAdd(sharp, never,
                    hn::MulAdd(phase(lobes.blurred[0], cosine), once, phase(lobes.blurred[1], cosine) * more));
}

// The radiance that a medium of unit scattering sends back along `view`, of unit length, from the `visible` fraction of
// one light. It is dimmed by `view_optical_depth` on its way to the camera.
HWY_INLINE Float3 scattered_light(const Lighting& lighting, const LightSource& source, const Float3& point,
                                  const Float3& view, const Phase& lobes, Float visible, Float nearest,
                                  const Float3& view_optical_depth) {
  const Incident light = incident_light(source, point, visible > zero(), nearest);
  if (!any(light.lit)) return thrice(zero());
  Float peak_depth = lobes.peak == 0 ? zero() : fog_peaks_toward_light(lighting, point, light);
  const Float3 through =
      exp_negative(media_toward_light(lighting, source, point, light, &peak_depth) + view_optical_depth);
  const Float turned = phase(lobes, dot(light.to_light, view), peak_depth);
  return only_where(light.lit, light.irradiance * through * (visible * turned));
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
