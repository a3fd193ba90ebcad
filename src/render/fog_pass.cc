// Uniform fog in the view pass: volumetric shadow mapping (Delalandre et al. 2011). Each light is sampled by itself, on
// just the part of a ray that is in its cone, and evenly as the light sees it.

#include <bit>

#include "light/smooth/smooth_light.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/fog_pass.cc"
#include <hwy/foreach_target.h>

#include "light/smooth/smooth_light-inl.h"
#include "render/view_tile-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

namespace {

constexpr int kGlowSteps = 48;
constexpr float kOpaqueOpticalDepth = 12;

// The mean transmittance of the volumes over each of a run of steps along the rays.
class VolumeTransmittance {
 public:
  HWY_INLINE VolumeTransmittance(const ViewPacket& packet, Float start)
      : profile_(packet.profile), piece_(hn::Zero(kInts)), t_(start), integral_(thrice(zero())) {
    if (!profile_.empty()) step_to(start);
  }

  [[nodiscard]] HWY_INLINE bool is_clear() const { return profile_.empty(); }

  HWY_INLINE Float3 step_to(Float t) {
    constexpr int kPieceFloats = sizeof(TransmittancePiece) / sizeof(float);
    const auto* floats = reinterpret_cast<const float*>(profile_.data());
    const Int lane = hn::Iota(kInts, 0);
    const Int last = hn::Set(kInts, static_cast<int>(profile_.size() - 1) * kPieceFloats);
    for (;;) {
      const Int next = hn::Min(piece_ + hn::Set(kInts, kPieceFloats), last);
      const auto passed = hn::And(next > piece_, hn::RebindMask(kInts, gather(floats, next + lane) <= t));
      if (hn::AllFalse(kInts, passed)) break;
      piece_ = hn::IfThenElse(passed, next, piece_);
    }
    Float members[7];
    for (int i = 0; i < 7; ++i) members[i] = gather(floats + i * kLanes, piece_ + lane);
    const Float3 mean{members[4], members[5], members[6]};
    const Float3 integral = mul_add(mean, t - members[0], {members[1], members[2], members[3]});
    const Float3 over_step = (integral - integral_) * reciprocal(nonzero(t - t_));
    // The difference of the integrals is mostly rounding error over a very short step.
    const Mask is_short = t - t_ <= t * splat(1e-4F);
    t_ = t;
    integral_ = integral;
    return {hn::IfThenElse(is_short, mean.x, saturate(over_step.x)),
            hn::IfThenElse(is_short, mean.y, saturate(over_step.y)),
            hn::IfThenElse(is_short, mean.z, saturate(over_step.z))};
  }

 private:
  const std::vector<TransmittancePiece>& profile_;
  Int piece_;  // Each lane's, in floats from the first.
  Float t_;
  Float3 integral_;
};

// The part of `span` that is inside a spot's cone.
HWY_INLINE Span clip_to_cone(const LightSource& source, const RayPacket& rays, const Span& span) {
  const Float3 d = transform_vector(source.local_from_world, rays.direction);
  // Measuring from each ray's nearest point to the light keeps the quadratic well conditioned.
  const Float nearest = dot(splat(source.position) - rays.origin, rays.direction) * reciprocal(dot(d, d));
  const Float3 o = transform_vector(source.local_from_world, rays.at(nearest) - splat(source.position));
  const Float3 flip{splat(1), splat(1), splat(-source.tan_outer * source.tan_outer)};
  const Float a = nonzero(dot(d * flip, d));
  const Float b = dot(o * flip, d);
  const Float c = dot(o * flip, o);
  const Float discriminant = hn::MulSub(b, b, a * c);
  const Float q = nonzero(zero() - b - hn::CopySignToAbs(hn::Sqrt(hn::Max(discriminant, zero())), b));
  const Float first = hn::Min(q / a, c / q);
  const Float second = hn::Max(q / a, c / q);
  // A steep ray never leaves the cone. Any other crosses either it or its mirror image behind the light.
  const Mask steep = a < zero();
  const Mask away = d.z > zero();
  const Mask crosses = hn::And(discriminant > zero(), hn::MulAdd((first + second) * splat(0.5F), d.z, o.z) > zero());
  const Float near =
      hn::IfThenElse(steep, hn::IfThenElse(away, second, splat(-kHuge)), hn::IfThenElse(crosses, first, splat(kHuge)));
  const Float far = hn::IfThenElse(steep, hn::IfThenElse(away, splat(kHuge), first), second);
  return span.within({near + nearest, far + nearest});
}

// Where along a chord the samples go: depth as a function of s, from 0 to 1.
class Spacing {
 public:
  HWY_INLINE Spacing(const LightSource& source, FogSpacing spacing, const ViewPacket& packet, const Span& chord)
      : by_angle_(spacing == FogSpacing::kProjective && source.type != LightType::kSun && !source.narrow),
        start_(chord.near),
        scale_(chord.length()),
        first_(splat(1)),
        last_(splat(1)),
        sweep_(splat(1)) {
    if (spacing == FogSpacing::kWorld || source.type == LightType::kSun) return;
    const Float3 from = packet.rays.at(chord.near) - splat(source.position);
    const Float3 to = packet.rays.at(chord.far) - splat(source.position);
    if (by_angle_) {
      // x / (1 + |x|) stands in for the arc tangent of equiangular sampling.
      const Float before_nearest = dot(from, packet.rays.direction) / (packet.speed * packet.speed);
      const Float3 miss = from - packet.rays.direction * before_nearest;
      start_ = chord.near - before_nearest;
      scale_ =
          hn::Max(hn::Sqrt(dot(miss, miss)) / packet.speed, nonzero(hn::Abs(before_nearest) + scale_) * splat(1e-3F));
      first_ = (chord.near - start_) / (scale_ + hn::Abs(chord.near - start_));
      last_ = (chord.far - start_) / (scale_ + hn::Abs(chord.far - start_));
      sweep_ = (last_ - first_) * splat(0.5F);
      return;
    }
    // Even steps on the light's map are even steps in the reciprocal of depth from the light.
    const Float floor = hn::Max(scale_ * packet.speed * splat(1e-4F), splat(1e-18F));
    first_ = hn::Max(dot(from, splat(source.direction)), floor);
    last_ = hn::Max(dot(to, splat(source.direction)), floor);
    const Float3 across = from * reciprocal(first_) - to * reciprocal(last_);
    sweep_ = hn::Sqrt(dot(across, across)) * splat(0.5F / source.tan_outer);
  }

  struct Point {
    Float t, t_per_s;
  };

  [[nodiscard]] HWY_INLINE Point at(Float s) const {
    if (by_angle_) {
      const Float angle = lerp(first_, last_, s);
      const Float r = reciprocal(hn::Max(splat(1) - hn::Abs(angle), splat(1e-6F)));
      return {hn::MulAdd(scale_ * angle, r, start_), scale_ * (last_ - first_) * r * r};
    }
    const Float r = reciprocal(hn::MulAdd(first_, s, last_ * (splat(1) - s)));
    const Float stretch = scale_ * (first_ * r);
    return {hn::MulAdd(stretch, s, start_), stretch * (last_ * r)};
  }

  // How much of the light's view the chord sweeps across, from 0 to 1.
  [[nodiscard]] HWY_INLINE Float sweep() const { return saturate(sweep_); }

 private:
  bool by_angle_;
  Float start_, scale_, first_, last_, sweep_;
};

// Shadows are the finest thing in a shaft, and the cheapest to sample, so each step looks at several points.
HWY_INLINE Float visibility_over_step(const LightSource& source, const RayPacket& rays, const Spacing& spacing,
                                      const Span& s, Mask live) {
  if (source.shadow_map == nullptr) return hn::IfThenElseZero(live, splat(1));
  Float3 points[kStretchPoints];
  for (int i = 0; i < kStretchPoints; ++i) {
    points[i] = rays.at(spacing.at(lerp(s.near, s.far, splat((i + 0.5) / kStretchPoints))).t);
  }
  return hn::IfThenElseZero(live, look_up_mean_visibility(*source.shadow_map, points, live));
}

// The count need not be whole, so that it changes smoothly from pixel to pixel.
HWY_INLINE Float count_samples(const ViewTile& tile, const LightSource& source, const Spacing& spacing) {
  const ViewPlan& plan = tile.view->plan;
  if (plan.fog_samples_per_ray > 0) return splat(plan.fog_samples_per_ray);
  float most = plan.most_fog_samples;
  if (source.texture == nullptr && source.occluders.empty()) {
    const float texels = source.shadow_map != nullptr ? source.shadow_map->texels_across() : 0;
    most = std::clamp(texels / (2 * kStretchPoints), plan.smooth_fog_samples, most);
  }
  const float share = std::clamp(2.0F / static_cast<float>(tile.request->samples), 0.25F, 1.0F);
  return lerp(splat(plan.least_fog_samples), splat(most), spacing.sweep()) * splat(share);
}

void add_shaft(ViewTile& tile, int index, const FogBox& fog, const Span& in_fog, const LightSource& source) {
  ViewPacket& packet = tile.packets[index];
  Span chord = source.type == LightType::kSpot ? clip_to_cone(source, packet.rays, in_fog) : in_fog;
  const Mask crossed = chord.near < chord.far;
  if (!any(crossed)) return;
  tile.result->cones_crossed += hn::CountTrue(kFloats, crossed);
  chord = {hn::IfThenElseZero(crossed, chord.near), hn::IfThenElseZero(crossed, chord.far)};

  const Spacing spacing(source, tile.view->plan.spacing, packet, chord);
  const Float count = hn::IfThenElseZero(crossed, count_samples(tile, source, spacing));
  const Float step = splat(1) / hn::Max(count, splat(1));
  // The rays of one pixel take their steps in turn.
  const Float lead = splat(static_cast<float>(tile.request->sample) / static_cast<float>(tile.request->samples));
  const Float3 view = packet.rays.direction * reciprocal(packet.speed);
  VolumeTransmittance volumes(packet, chord.near);
  Float3 sum = thrice(zero());
  Float t_before = chord.near;
  const int steps = static_cast<int>(std::ceil(greatest_lane(count + lead)));
  for (int i = 0; i < steps; ++i) {
    const Mask live = hn::And(crossed, splat(i) - lead < count);
    const Float s_before = saturate((splat(i) - lead) * step);
    const Float s_after = saturate((splat(i + 1) - lead) * step);
    const Spacing::Point middle = spacing.at((s_before + s_after) * splat(0.5F));
    const Float length = middle.t_per_s * (s_after - s_before) * packet.speed;
    const Float visible = visibility_over_step(source, packet.rays, spacing, {s_before, s_after}, live);
    Float3 added = thrice(zero());
    if (any(visible > zero())) {
      added = scattered_light(tile.lighting(), source, packet.rays.at(middle.t), view, fog.phase, visible,
                              length * splat(1e-3F), tile.fog_optical_depth(packet, middle.t)) *
              length;
    }
    if (!volumes.is_clear() || tile.request->record_pieces) {
      const Float t_after = clamp(spacing.at(s_after).t, t_before, chord.far);
      if (!volumes.is_clear()) added = added * volumes.step_to(t_after);
      if (tile.request->record_pieces) tile.record(index, {t_before, t_after}, added * splat(fog.scattering), zero());
      t_before = t_after;
    }
    sum = sum + added;
  }
  packet.radiance = mul_add(sum, splat(fog.scattering), packet.radiance);
  tile.result->view_samples += static_cast<std::uint64_t>(hn::GetLane(hn::SumOfLanes(kFloats, count)));
}

// Scattered ambient and smooth light, and emission. Without smooth light, one step is exact in a lone fog.
void add_glow(ViewTile& tile, int index, const FogBox& fog, const Span& in_fog) {
  const bool record = tile.request->record_pieces;
  const SmoothLight* smooth = greatest(fog.scattering) > 0 ? tile.lighting().smooth.get() : nullptr;
  if (greatest(fog.glow) == 0 && smooth == nullptr && !record) return;
  ViewPacket& packet = tile.packets[index];
  VolumeTransmittance volumes(packet, in_fog.near);
  const int lone_steps = smooth != nullptr ? static_cast<int>(tile.view->plan.smooth_fog_samples) : 1;
  const int steps = volumes.is_clear() && tile.fogs.size() == 1 && !record ? lone_steps : kGlowSteps;
  const Float3 view = packet.rays.direction * reciprocal(packet.speed);
  const Float step = in_fog.length() * splat(1.0F / static_cast<float>(steps));
  Float3 before = tile.fog_optical_depth(packet, in_fog.near);
  for (int i = 0; i < steps; ++i) {
    const Span depths{hn::MulAdd(step, splat(i), in_fog.near), hn::MulAdd(step, splat(i + 1), in_fog.near)};
    const Float3 after = tile.fog_optical_depth(packet, depths.far);
    const Float3 within = after - before;
    const Float3 means{pass_through(within.x).mean, pass_through(within.y).mean, pass_through(within.z).mean};
    Float3 seen_length = exp_negative(before) * means * (step * packet.speed);
    if (!volumes.is_clear()) seen_length = seen_length * volumes.step_to(depths.far);
    Float3 glow = splat(fog.glow);
    if (smooth != nullptr) {
      const Float3 point = packet.rays.at((depths.near + depths.far) * splat(0.5F));
      glow = mul_add(smooth_scattered(*smooth, fog.phase, point, view, step > zero()), splat(fog.scattering), glow);
    }
    packet.radiance = mul_add(seen_length, glow, packet.radiance);
    if (record) tile.record(index, depths, seen_length * glow, mean(seen_length * splat(fog.extinction)));
    before = after;
  }
}

}  // namespace

void scatter_in_fog(ViewTile& tile, int packet) {
  const ViewPacket& rays = tile.packets[packet];
  for (std::size_t i = 0; i < tile.fogs.size(); ++i) {
    const FogBox& fog = *tile.fogs[i];
    const Span whole = rays.fog_spans[i];
    const Float visible_length = splat(kOpaqueOpticalDepth / std::max(least(fog.extinction), 1e-18F)) / rays.speed;
    const Span in_fog = whole.within({zero(), hn::Min(rays.far, whole.near + visible_length)});
    if (!any(in_fog.near < in_fog.far)) continue;
    add_glow(tile, packet, fog, in_fog);
    if (greatest(fog.scattering) == 0) continue;
    for (const LightSource* source : tile.lights) add_shaft(tile, packet, fog, in_fog, *source);
  }
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
