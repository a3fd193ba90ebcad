// Lights a brick of a scan: finds each voxel's normal, and folds all lights, with their shadows, into one colour.

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "light/scan/scan_brick.cc"
#include <hwy/foreach_target.h>

#include "light/incident-inl.h"
#include "light/scan/scan_brick-inl.h"
#include "light/smooth/openness-inl.h"
#include "light/smooth/smooth_light-inl.h"
#include "scan/gradient-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

namespace {

constexpr int kSide = kScanBlockCells;
constexpr int kVoxels = kScanBrickVoxels;
constexpr int kVectors = kVoxels / kLanes;
constexpr float kShadowCodesPerRoot = 2048;

alignas(64) constexpr auto kVoxelX = tabulate<kVoxels>([](int v) { return v % kSide; });
alignas(64) constexpr auto kVoxelY = tabulate<kVoxels>([](int v) { return v / kSide % kSide; });
alignas(64) constexpr auto kVoxelZ = tabulate<kVoxels>([](int v) { return v / (kSide * kSide); });

constexpr hn::Rebind<std::uint8_t, decltype(kFloats)> kBytes;
HWY_INLINE hn::Vec<decltype(kBytes)> to_bytes(Float value) { return hn::DemoteTo(kBytes, hn::NearestInt(value)); }

class ScanBrickLighter {
 public:
  ScanBrickLighter(const LitScan& scan, Int3 place)
      : scan_(scan),
        volume_(scan.volume),
        first_(place * kSide),
        number_(scan.brick_number(place)),
        world_from_brick_(volume_.world_from_voxel * Affine::translation(first_.as<double>())) {}

  LazyTable<ScanBrick>::Block light(const Lighting& lighting) {
    const bool shaded = volume_.shading != ScanShading::kNone;
    for (Voxels& voxels : voxels_) {
      voxels.light = thrice(splat(1));
      voxels.highlight = zero();
      voxels.factor = splat(1);
    }
    if (shaded || !volume_.transfer.gradient_opacity.empty()) find_surfaces();
    if (shaded) shade(lighting);
    if (volume_.tint) tint(*volume_.tint);
    return encode();
  }

 private:
  // A vector's worth of voxels.
  struct Voxels {
    Float3 point, normal, to_eye;
    Float surface;  // 1 on a surface, and 0 where the scan is uniform.
    Float front;    // 1 where the normal faces the eye, and 0 where it faces away.
    Float3 light;
    Float highlight, factor;
  };

  void find_surfaces() {
    const ScanLayout& layout = volume_.scan->layout();
    const BrickGradients gradients =
        volume_.scan->with_codes([&](const auto* codes) HWY_ATTR { return BrickGradients(layout, codes, first_); });
    // In these units, a gradient of length 1 is half a surface.
    const double half = scan_.terms.half_surface_gradient;
    const auto& rows = scan_.voxel_from_world.rows;
    const double unit = layout.slope / 32 / half;
    const AffineF world_from_gradient(Affine::from_columns(rows[0] * unit, rows[1] * unit, rows[2] * unit));
    const AffineF world_from_voxel(world_from_brick_);
    for (int v = 0; v < kVectors; ++v) {
      Voxels& voxels = voxels_[v];
      const int i = v * kLanes;
      voxels.point = transform_point(world_from_voxel, {load(&kVoxelX[i]), load(&kVoxelY[i]), load(&kVoxelZ[i])});
      const Float3 gradient = transform_vector(world_from_gradient, gradients.vectors[v]);
      const Float squared = clamp(dot(gradient, gradient), splat(1e-20F), splat(kHuge));
      const Float per_length = reciprocal_sqrt(squared);
      voxels.normal = gradient * per_length;
      voxels.surface = squared * reciprocal(squared + splat(1));
      if (!volume_.transfer.gradient_opacity.empty())
        voxels.factor = gradient_factor(squared * per_length * splat(half));
    }
  }

  [[nodiscard]] HWY_INLINE Float gradient_factor(Float magnitude) const {
    const auto& points = volume_.transfer.gradient_opacity;
    Float factor = splat(points.front().factor);
    for (std::size_t i = 1; i < points.size(); ++i) {
      const double per_width = 1 / std::max(points[i].magnitude - points[i - 1].magnitude, 1e-18);
      const Float along = saturate((magnitude - splat(points[i - 1].magnitude)) * splat(per_width));
      factor = hn::MulAdd(along, splat(points[i].factor - points[i - 1].factor), factor);
    }
    return factor;
  }

  void flatten_cuts(Vec3 centre, double radius) {
    for (const ScanFace& face : scan_.terms.faces) {
      if (face.plane.height(centre) + radius < -face.depth) continue;
      const Float3 normal = splat(face.plane.normal);
      const Float shallowest = splat(dot(face.plane.point, face.plane.normal) - face.depth);
      for (Voxels& voxels : voxels_) {
        const Mask cut = dot(voxels.point, normal) > shallowest;
        voxels.normal = only_where(cut, normal) + only_where(hn::Not(cut), voxels.normal);
        voxels.surface = hn::IfThenElse(cut, splat(1), voxels.surface);
      }
    }
  }

  void shade(const Lighting& lighting) {
    const Box box = world_from_brick_.box({{}, Vec3::all(kSide - 1)});
    flatten_cuts(box.centre(), box.radius());
    const Float3 ambient = splat(lighting.ambient * static_cast<float>(volume_.finish.ambient));
    const bool occluded = scan_.shadow != nullptr;
    const std::uint8_t* openness = occluded ? scan_.openness->get(number_, [&] { return find_openness(); }) : nullptr;
    for (int v = 0; v < kVectors; ++v) {
      Voxels& voxels = voxels_[v];
      const Float3 to_eye = lighting.parallel_view ? splat(-lighting.eye) : splat(lighting.eye) - voxels.point;
      voxels.to_eye = to_eye * reciprocal_sqrt(hn::Max(dot(to_eye, to_eye), splat(1e-30F)));
      voxels.front = saturate(hn::MulAdd(dot(voxels.normal, voxels.to_eye), splat(2), splat(0.5F)));
      Float open = splat(1);
      if (occluded) {
        open = lerp(load_as_floats(kFloats, openness + kVoxels + v * kLanes),
                    load_as_floats(kFloats, openness + v * kLanes), voxels.front) *
               splat(1.0F / 255);
      }
      voxels.light = ambient * open;
    }
    if (lighting.smooth != nullptr) add_smooth_light(*lighting.smooth);
    for (std::size_t i = 0; i < lighting.sources.size(); ++i) {
      if (lighting.sources[i].may_reach(box.centre(), box.centre(), box.radius())) add_light(lighting, i);
    }
  }

  [[nodiscard]] OpennessBricks::Block find_openness() const {
    OpennessBricks::Block bytes = scan_.openness->new_block();
    const Openness& openness = scan_.shadow->openness;
    const AffineF cell_from_world(openness.cell_from_world);
    for (int side = 0; side < 2; ++side) {
      const Float lift = splat((1 - 2 * side) * scan_.terms.occlusion_lift);
      for (int v = 0; v < kVectors; ++v) {
        const Voxels& voxels = voxels_[v];
        const Float open =
            openness_at(openness, cell_from_world, mul_add(voxels.normal, voxels.surface * lift, voxels.point));
        const Float gain = hn::MulAdd(voxels.surface, splat(kSurfaceOpennessGain), splat(1));
        hn::StoreU(to_bytes(open * gain), kBytes, bytes.get() + side * kVoxels + v * kLanes);
      }
    }
    return bytes;
  }

  void add_smooth_light(const SmoothLight& smooth) {
    const Float diffuse = splat(volume_.finish.diffuse);
    if (scan_.smooth == nullptr) {
      for (Voxels& voxels : voxels_) {
        const Float side = hn::MulSub(voxels.front, splat(2), splat(1)) * voxels.surface;
        voxels.light = mul_add(sky_reflected(smooth, voxels.normal * side), diffuse, voxels.light);
      }
      return;
    }
    const SmoothBrick& brick = *scan_.smooth->get(number_, [&] { return find_smooth_light(smooth); });
    for (int v = 0; v < kVectors; ++v) {
      const auto channel = [&](int c) HWY_ATTR {
        const int at = c * kVoxels + v * kLanes;
        const Float front = load_as_floats(kFloats, &brick.codes[0][at]);
        const Float back = load_as_floats(kFloats, &brick.codes[1][at]);
        return lerp(back * back, front * front, voxels_[v].front);
      };
      voxels_[v].light =
          mul_add({channel(0), channel(1), channel(2)}, diffuse * splat(brick.step * brick.step), voxels_[v].light);
    }
  }

  [[nodiscard]] LazyTable<SmoothBrick>::Block find_smooth_light(const SmoothLight& smooth) const {
    Float3 light[2][kVectors];
    Float most = splat(1e-20F);
    for (int side = 0; side < 2; ++side) {
      for (int v = 0; v < kVectors; ++v) {
        const Voxels& voxels = voxels_[v];
        const Float3 normal = voxels.normal * (voxels.surface * splat(1 - 2 * side));
        light[side][v] = smooth_reflected(smooth, voxels.point, normal, hn::FirstN(kFloats, kLanes));
        most = hn::Max(most, greatest(light[side][v]));
      }
    }
    LazyTable<SmoothBrick>::Block block = scan_.smooth->new_block();
    block[0].step = std::sqrt(greatest_lane(most)) / 255;
    for (int side = 0; side < 2; ++side) {
      for (int i = 0; i < 3 * kVectors; ++i) {
        const Float root = square_root(light[side][i % kVectors][i / kVectors]);
        hn::StoreU(to_bytes(root * splat(1 / block[0].step)), kBytes, &block[0].codes[side][i * kLanes]);
      }
    }
    return block;
  }

  [[nodiscard]] ShadowBricks::Block decode_map(const LightSource& source, const TransmittanceMap& map,
                                               const ShadowBricks& table) const {
    ShadowBricks::Block codes = table.new_block();
    const double cell = scan_.shadow->proxy.world_from_index.mean_scale();
    bool shadowed = false;
    for (int v = 0; v < kVectors; ++v) {
      const Voxels& voxels = voxels_[v];
      // A map serves every light at one position, whatever its cone.
      Float3 to_light = splat(-source.direction);
      Float room = splat(kHuge);
      if (source.type != LightType::kSun) {
        to_light = splat(source.position) - voxels.point;
        room = square_root(dot(to_light, to_light));
        to_light = to_light * reciprocal(room);
      }
      const Float lift = hn::Min(splat(cell), room * splat(0.25F));
      const Float side = hn::CopySignToAbs(voxels.surface, dot(voxels.normal, to_light));
      const Float3 away = mul_add(voxels.normal, side * splat(kShadowLiftAlongNormal),
                                  to_light * (voxels.surface * splat(kShadowLiftTowardLight)));
      const Float optical_depth =
          look_up_optical_depth(map, mul_add(away, lift, voxels.point), hn::FirstN(kFloats, kLanes));
      shadowed |= any(optical_depth > zero());
      const Float root = square_root(hn::Min(optical_depth, splat(1023)));
      hn::StoreU(to_codes(root * splat(kShadowCodesPerRoot)), kCodes, codes.get() + v * kLanes);
    }
    ++scan_.ledger.bricks_shadowed;
    return shadowed ? std::move(codes) : nullptr;
  }

  void add_light(const Lighting& lighting, std::size_t index) {
    const LightSource& source = lighting.sources[index];
    const bool shadowed = scan_.shadow != nullptr;
    Float3 optical_depths[kVectors];
    bool grey = lighting.fogs.empty();
    for (Float3& optical_depth : optical_depths) optical_depth = thrice(zero());
    for (std::size_t i = 0; shadowed && i < source.occluders.size(); ++i) {
      const Occluder& occluder = source.occluders[i];
      ShadowBricks& table = *scan_.shadows[index][i];
      const std::uint16_t* codes = table.get(number_, [&] { return decode_map(source, *occluder.map, table); });
      if (codes == nullptr) continue;
      grey &= is_uniform(occluder.extinction_ratio);
      const Float3 per_code = splat(occluder.extinction_ratio / (kShadowCodesPerRoot * kShadowCodesPerRoot));
      for (int v = 0; v < kVectors; ++v) {
        const Float root = load_codes(codes + v * kLanes);
        optical_depths[v] = mul_add(per_code, root * root, optical_depths[v]);
      }
    }

    const Finish& finish = volume_.finish;
    for (int v = 0; v < kVectors; ++v) {
      Voxels& voxels = voxels_[v];
      const Incident light =
          incident_light(source, voxels.point, hn::FirstN(kFloats, kLanes), splat(scan_.terms.voxel_size / 2));
      Float3 irradiance = light.irradiance;
      if (shadowed) {
        const Float3 optical_depth = optical_depths[v] + fog_toward_light(lighting, voxels.point, light);
        irradiance = irradiance * (grey ? thrice(exp_negative(optical_depth.x)) : exp_negative(optical_depth)) *
                     visibility(source, voxels.point, light.lit);
      }
      const Float cosine = dot(voxels.normal, light.to_light);
      const Float facing = hn::Max(cosine * voxels.front, hn::MulSub(cosine, voxels.front, cosine));
      voxels.light =
          mul_add(irradiance, lerp(splat(0.25F), facing, voxels.surface) * splat(finish.diffuse / kPi), voxels.light);
      const Float3 halfway = light.to_light + voxels.to_eye;
      const Float aligned =
          hn::Abs(dot(voxels.normal, halfway)) * reciprocal_sqrt(hn::Max(dot(halfway, halfway), splat(1e-12F)));
      const Float lobe = exp_negative(hn::Max(splat(1) - aligned, zero()) * splat(finish.shininess));
      voxels.highlight = hn::MulAdd(mean(irradiance) * lobe * splat(finish.specular / kPi),
                                    voxels.surface * hn::Min(facing * splat(4), splat(1)), voxels.highlight);
    }
  }

  void tint(const Tint& tint) {
    for (int v = 0; v < kVectors; ++v) {
      float channels[4][kLanes];
      for (int lane = 0; lane < kLanes; ++lane) {
        const int i = v * kLanes + lane;
        const Tint::Entry& entry = tint_at(tint, first_ + Int3{i % kSide, i / kSide % kSide, i / (kSide * kSide)});
        for (int c = 0; c < 3; ++c) channels[c][lane] = static_cast<float>(entry.color[c]);
        channels[3][lane] = static_cast<float>(entry.opacity);
      }
      voxels_[v].light = voxels_[v].light * Float3{load(channels[0]), load(channels[1]), load(channels[2])};
      voxels_[v].factor = voxels_[v].factor * load(channels[3]);
    }
  }

  LazyTable<ScanBrick>::Block encode() {
    LazyTable<ScanBrick>::Block block = scan_.bricks.new_block();
    ScanBrick& brick = block[0];
    Float most_light = splat(1e-20F);
    Float most_factor = splat(1e-20F);
    for (const Voxels& voxels : voxels_) {
      most_light = hn::Max(most_light, hn::Max(greatest(voxels.light), voxels.highlight));
      most_factor = hn::Max(most_factor, voxels.factor);
    }
    brick.step = std::sqrt(std::min(greatest_lane(most_light), kHuge)) / 255;
    brick.factor_step = greatest_lane(most_factor) / 255;
    const Float per_light = splat(1 / (brick.step * brick.step));
    const auto code = [&](Float light) HWY_ATTR {
      const Float squared = clamp(light * per_light, splat(1e-6F), splat(255 * 255));
      return hn::NearestInt(squared * reciprocal_sqrt(squared));
    };
    for (int v = 0; v < kVectors; ++v) {
      const Voxels& voxels = voxels_[v];
      const Int low = hn::Or(code(voxels.light.x), hn::ShiftLeft<8>(code(voxels.light.y)));
      const Int high = hn::Or(code(voxels.light.z), hn::ShiftLeft<8>(code(voxels.highlight)));
      hn::StoreU(hn::Or(low, hn::ShiftLeft<16>(high)), kInts, &brick.codes[v * kLanes]);
      hn::StoreU(to_bytes(voxels.factor * splat(1 / brick.factor_step)), kBytes, &brick.factors[v * kLanes]);
    }
    return block;
  }

  Voxels voxels_[kVectors];
  const LitScan& scan_;
  const ScanVolume& volume_;
  Int3 first_;
  std::uint64_t number_;
  Affine world_from_brick_;
};

}  // namespace

const ScanBrick& find_scan_brick(const LitScan& scan, const Lighting& lighting, Int3 place) {
  return *scan.bricks.get(scan.brick_number(place), [&] {
    const LightingTimer timer(scan.ledger);
    return ScanBrickLighter(scan, place).light(lighting);
  });
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
