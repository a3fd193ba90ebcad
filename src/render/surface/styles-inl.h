// The illustrative styles, on the fragments of a k-buffer. docs/surfaces.md has their equations.

#if defined(SFUMATO_RENDER_STYLES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SFUMATO_RENDER_STYLES_INL_H
#undef SFUMATO_RENDER_STYLES_INL_H
#else
#define SFUMATO_RENDER_STYLES_INL_H
#endif

#include "render/surface/style_setting.h"
#include "surface/fragments-inl.h"
#include "surface/style.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

// Radiance that is not premultiplied.
struct Shade {
  Float3 radiance;
  Float alpha;
};

// Restyles a vector of fragments, whose curvature has been found.
class Stylist {
 public:
  HWY_INLINE Stylist(const Style& style, const StyleSetting& setting, const KBuffer& buffer, int first)
      : style_(style), setting_(setting), buffer_(buffer), first_(first) {}

  [[nodiscard]] HWY_INLINE Shade restyled(const Shade& plain, const Float3& color) const {
    switch (style_.kind) {
      case StyleKind::kCurvature:
        return by_curvature(plain);
      case StyleKind::kGooch:
        return {gooch(color), plain.alpha};
      case StyleKind::kRadianceScaling:
        return {plain.radiance * radiance_scale(mean(plain.radiance), mean(color)), plain.alpha};
      case StyleKind::kContours:
        return with_line(plain, hn::Max(contour(), crease()));
      case StyleKind::kDemarcatingCurves:
        break;
    }
    return with_line(plain, hn::Max(hn::Max(contour(), crease()), demarcating_curve()));
  }

 private:
  [[nodiscard]] HWY_INLINE Float depth() const { return load(&buffer_.depth[first_]); }

  // -2 H r, for the style's radius r at these depths.
  [[nodiscard]] HWY_INLINE Float bend(Float mean_curvature) const {
    return mean_curvature * pixel_width(buffer_, depth()) * splat(-2 * style_.radius * setting_.picture_height);
  }

  [[nodiscard]] HWY_INLINE Float kappa() const {
    const Float x = bend(load(&buffer_.curvature[first_]));
    const Float e = exp_negative(hn::Abs(x + x));
    const Float smooth = hn::CopySignToAbs(saturate((splat(1) - e) * reciprocal(splat(1) + e)), x);
    return lerp(smooth, splat(-1), contour());
  }

  // How much of a pixel a line covers, if it reaches `share` of its width from where it is centred.
  [[nodiscard]] HWY_INLINE Float line(Float pixels_away, double share) const {
    const double width = style_.line_width * setting_.picture_height;
    return clamp(splat(width * share + 0.5) - pixels_away, zero(), splat(std::min(width, 1.0)));
  }

  [[nodiscard]] HWY_INLINE Float contour() const { return line(load(&buffer_.pixels_to_contour[first_]), 1); }

  [[nodiscard]] HWY_INLINE Float crease() const {
    const Float sharpness = hn::Abs(load(&buffer_.curvature[first_])) * pixel_width(buffer_, depth());
    return saturate(hn::MulSub(sharpness, splat(1 / Style::kFaintestCrease), splat(1))) * line(splat(0.5F), 0.5);
  }

  // Where the curvature changes its sign between a fragment and a neighbour, and does so briskly.
  [[nodiscard]] HWY_INLINE Float demarcating_curve() const {
    const Float own = bend(load(&buffer_.curvature[first_]));
    Float cover = zero();
    for (const auto& side : buffer_.neighbours) {
      const Float other = bend(gather(buffer_.curvature.data(), load(&side[first_])));
      const Float jump = hn::Max(hn::Abs(other - own), splat(1e-9F));
      const Float strength =
          saturate(hn::MulSub(jump, splat(setting_.picture_height / Style::kFaintestInflection), splat(1)));
      cover = hn::Max(cover,
                      hn::IfThenElseZero(own * other < zero(), strength * line(hn::Abs(own) * reciprocal(jump), 0.5)));
    }
    return cover;
  }

  [[nodiscard]] HWY_INLINE Shade with_line(const Shade& plain, Float cover) const {
    const Float alpha = lerp(plain.alpha, splat(1), cover);
    const Float share = cover * reciprocal(hn::Max(alpha, splat(1e-18F)));
    return {mul_add(splat(style_.line_color) - plain.radiance, share, plain.radiance), alpha};
  }

  [[nodiscard]] HWY_INLINE Shade by_curvature(const Shade& plain) const {
    const Float k = kappa();
    const auto step = [](Float x, int steps) HWY_ATTR {
      return hn::Min(hn::Max(hn::NearestInt(x * splat(steps)), splat_int(0)), splat_int(steps));
    };
    const Int tint = step(hn::MulAdd(k, splat(0.5F), splat(0.5F)), TintFunction::kSteps);
    const float* factors = &style_.tint->factors[0].x;
    const Float3 radiance = plain.radiance * (style_.tint->grey ? thrice(gather(factors, tint * splat_int(3)))
                                                                : gather_triples(factors, tint * splat_int(3)));

    const Float place = saturate((depth() - splat(setting_.depths.near)) * splat(1 / setting_.depths.length()));
    constexpr int kSteps = OpacityFunction::kSteps;
    const Float value =
        gather(style_.opacity->values.data(), step(place, kSteps) * splat_int(kSteps + 1) + step(hn::Abs(k), kSteps));
    // The odds of being stopped are those of the mesh's opacity times those of the function's value.
    const Float stopped = value * plain.alpha;
    const Float all = hn::MulAdd(splat(1) - value, splat(1) - plain.alpha, stopped);
    return {radiance, hn::IfThenElse(all > zero(), stopped / all, plain.alpha)};
  }

  [[nodiscard]] HWY_INLINE Float3 gooch(const Float3& color) const {
    const Float warmth =
        hn::MulAdd(dot(load(buffer_.normal, first_), splat(setting_.to_key_light)), splat(0.5F), splat(0.5F));
    const Float3 cool = mul_add(color, splat(Style::kGoochCoolShare), splat(style_.cool));
    const Float3 warm = mul_add(color, splat(Style::kGoochWarmShare), splat(style_.warm));
    return mul_add(warm - cool, saturate(warmth), cool);
  }

  [[nodiscard]] HWY_INLINE Float radiance_scale(Float radiance, Float albedo) const {
    const Float delta = radiance * reciprocal(hn::Max(radiance + albedo, splat(1e-18F)));
    const Float alpha = splat(Style::kUnscaledIntensity);
    const Float e = exp_negative(kappa() + splat(1)) * splat(std::numbers::e);
    const Float both = hn::MulAdd(alpha, e, alpha);
    return hn::MulAdd(delta, splat(1) - both, alpha * e) * reciprocal(hn::MulAdd(delta, e - both, alpha));
  }

  const Style& style_;
  const StyleSetting& setting_;
  const KBuffer& buffer_;
  int first_;
};

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
