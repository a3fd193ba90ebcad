// Lights a brick: decodes each light's maps at its points, and folds all lights into one colour.

#include <algorithm>

#include "light/smooth/smooth_light.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "light/lit_brick.cc"
#include <hwy/foreach_target.h>

#include "light/incident-inl.h"
#include "light/lit_brick-inl.h"
#include "light/smooth/smooth_light-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

namespace {

constexpr int kPoints = kPaddedBrickPoints;
constexpr float kShadowCodesPerRoot = 2048;  // Holds optical depths up to 1024, to within 0.0005 at 1.
constexpr double kNearEyeCells = 3;          // Nearer than this, the phase function changes within a cell.

alignas(64) constexpr auto kPointX = tabulate<kPoints>([](int p) { return p % kBrickSide; });
alignas(64) constexpr auto kPointY = tabulate<kPoints>([](int p) { return p / kBrickSide % kBrickSide; });
alignas(64) constexpr auto kPointZ = tabulate<kPoints>([](int p) { return p / (kBrickSide * kBrickSide); });

class BrickLighter {
 public:
  BrickLighter(const LitVolume& volume, const Lattice::Brick& brick, Int3 place)
      : volume_(volume),
        number_(brick.number),
        world_from_brick_(volume.lattice.world_from_lattice() * Affine::translation(place.as<double>() * kBrickCells)),
        world_from_point_(world_from_brick_) {
    volume.lattice.read(brick, std::span<float, kBrickPoints>(density_, kBrickPoints));
    std::fill(density_ + kBrickPoints, density_ + kPoints, 0.0F);
  }

  LazyTable<LitBrick>::Block light(const Lighting& lighting) {
    if (volume_.emission) {
      emit(*volume_.emission);
    }
    if (!find_needed_points()) return nullptr;
    if (!volume_.emission) scatter(lighting);
    return encode();
  }

 private:
  [[nodiscard]] HWY_INLINE Mask needed(int p) const { return load(needed_ + p) > zero(); }
  [[nodiscard]] HWY_INLINE Float3 point(int p) const {
    return transform_point(world_from_point_, {load(&kPointX[p]), load(&kPointY[p]), load(&kPointZ[p])});
  }
  [[nodiscard]] HWY_INLINE Float3 radiance(int p) const {
    return {load(radiance_[0] + p), load(radiance_[1] + p), load(radiance_[2] + p)};
  }
  HWY_INLINE void set_radiance(int p, const Float3& value) {
    store(value.x, radiance_[0] + p);
    store(value.y, radiance_[1] + p);
    store(value.z, radiance_[2] + p);
  }

  // A point needs light if it is a corner of a cell with any density. Running over the ends of rows adds a few more.
  bool find_needed_points() {
    constexpr int kMargin = 96;
    alignas(64) float padded[kMargin + kPoints + kMargin];
    float* inner = padded + kMargin;
    for (int p = 0; p < kMargin; p += kLanes) {
      store(zero(), padded + p);
      store(zero(), inner + kPoints + p);
    }
    Float most = zero();
    for (int p = 0; p < kPoints; p += kLanes) {
      store(load(density_ + p), needed_ + p);
      most = hn::Max(most, load(density_ + p));
    }
    if (!any(most > zero())) return false;
    for (const int stride : {1, kBrickSide, kBrickSide * kBrickSide}) {
      for (int p = 0; p < kPoints; p += kLanes) store(load(needed_ + p), inner + p);
      for (int p = 0; p < kPoints; p += kLanes) {
        store(hn::Max(load(inner + p), hn::Max(load(inner + p - stride), load(inner + p + stride))), needed_ + p);
      }
    }
    std::fill(needed_ + kBrickPoints, needed_ + kPoints, 0.0F);
    greatest_density_ = greatest_lane(most);
    return true;
  }

  // Splits emission into brightness and hue. Where it is black, the hue is that of the faintest glow.
  void emit(const EmissionCurve& curve) {
    const auto faintest = std::ranges::find_if(curve.radiance, [](const Rgb& c) { return greatest(c) > 0; });
    const Rgb faintest_hue = faintest == curve.radiance.end() ? Rgb{} : *faintest / greatest(*faintest);
    for (int p = 0; p < kPoints; ++p) {
      const Rgb emitted = density_[p] > 0 ? curve.at(density_[p]) : Rgb{};
      density_[p] = static_cast<float>(std::min<double>(greatest(emitted), kHuge));
      const Rgb hue = density_[p] > 0 ? emitted / greatest(emitted) : faintest_hue;
      for (int c = 0; c < 3; ++c) radiance_[c][p] = static_cast<float>(hue[c]);
    }
  }

  void scatter(const Lighting& lighting) {
    const double cell = volume_.lattice.cell_size();
    const Vec3 centre = world_from_brick_.point(Vec3::all(kBrickCells / 2.0));
    double radius = 0;
    for (const Vec3 corner : {Vec3{1, 1, 1}, Vec3{-1, 1, 1}, Vec3{1, -1, 1}, Vec3{1, 1, -1}}) {
      radius = std::max(radius, length(world_from_brick_.vector(corner)) * kBrickCells / 2);
    }
    for (int p = 0; p < kPoints; p += kLanes) set_radiance(p, splat(lighting.ambient));
    if (lighting.smooth != nullptr) add_smooth_light(lighting);
    for (std::size_t i = 0; i < lighting.sources.size(); ++i) {
      const LightSource& source = lighting.sources[i];
      if (!source.may_reach(centre, centre, radius)) continue;
      has_fine_light_ |= source.is_finer_than(cell, centre, radius);
      add_light(lighting, source, volume_.shadows[i]);
    }
    for (int p = 0; p < kPoints; p += kLanes) set_radiance(p, radiance(p) * splat(volume_.material.scattering));
    if (!volume_.phase.is_isotropic() && !lighting.parallel_view) {
      has_fine_light_ |= length(centre - lighting.eye.as<double>()) < radius + kNearEyeCells * cell;
    }
    has_fine_light_ &= lighting.keep_fine_light;
  }

  // It is looked up at about the spacing of its own nodes, and is linear between.
  void add_smooth_light(const Lighting& lighting) {
    double finest = kInfinity;
    for (const auto& grid : lighting.smooth->grids()) finest = std::min(finest, grid->shape.cell);
    int spacing = 1;
    while (spacing < kBrickCells && 2 * spacing * volume_.lattice.cell_size() < 1.2 * finest) spacing *= 2;
    const int side = kBrickCells / spacing + 1;
    const int count = side * side * side;
    const Float per_side = splat(1.0F / static_cast<float>(side));
    for (int first = 0; first < count; first += kLanes) {
      const Float number = hn::Iota(kFloats, static_cast<float>(first));
      const Float row = hn::Floor((number + splat(0.5F)) * per_side);
      const Float z = hn::Floor((row + splat(0.5F)) * per_side);
      const Float3 place =
          Float3{hn::NegMulAdd(row, splat(side), number), hn::NegMulAdd(z, splat(side), row), z} * splat(spacing);
      const Float3 at = transform_point(world_from_point_, place);
      const Float3 light =
          splat(lighting.ambient) +
          smooth_scattered(*lighting.smooth, volume_.phase, at, view_direction(lighting, at), number < splat(count));
      const Lanes points(dot(place, splat(Int3{1, kBrickSide, kBrickSide * kBrickSide})));
      for (int c = 0; c < 3; ++c) {
        const Lanes values(light[c]);
        for (int lane = 0; lane < std::min(kLanes, count - first); ++lane)
          radiance_[c][static_cast<int>(points[lane])] = values[lane];
      }
    }
    for (float* channel : radiance_) interpolate_brick(std::span<float, kBrickPoints>(channel, kBrickPoints), spacing);
  }

  void add_light(const Lighting& lighting, const LightSource& source,
                 const std::vector<std::shared_ptr<ShadowBricks>>& shadows) {
    Float3 optical_depths[kPoints / kLanes];
    for (Float3& optical_depth : optical_depths) optical_depth = thrice(zero());
    const Phase& lobes = volume_.phase;
    Float peak_depths[kPoints / kLanes];
    for (int i = 0; i < kPoints / kLanes && lobes.peak > 0; ++i) peak_depths[i] = zero();
    for (std::size_t i = 0; i < shadows.size(); ++i) {
      const Occluder& occluder = source.occluders[i];
      const std::uint16_t* codes = shadows[i]->get(number_, [&] { return decode_map(*occluder.map, *shadows[i]); });
      if (codes == nullptr) continue;
      const Float3 per_code = splat(occluder.extinction_ratio / (kShadowCodesPerRoot * kShadowCodesPerRoot));
      for (int p = 0; p < kPoints; p += kLanes) {
        const Float root = load_codes(codes + p);
        optical_depths[p / kLanes] = mul_add(per_code, root * root, optical_depths[p / kLanes]);
      }
      const Float peak_per_code = splat(occluder.peak_ratio / (kShadowCodesPerRoot * kShadowCodesPerRoot));
      for (int p = 0; p < kPoints && lobes.peak > 0; p += kLanes) {
        const Float root = load_codes(codes + p);
        peak_depths[p / kLanes] = hn::MulAdd(peak_per_code, root * root, peak_depths[p / kLanes]);
      }
    }

    const Float nearest = splat(volume_.lattice.cell_size() / 2);
    const bool grey = lighting.fogs.empty() && std::ranges::all_of(source.occluders, [](const Occluder& occluder) {
                        return is_uniform(occluder.extinction_ratio);
                      });
    bool some_visible = false;
    bool some_hidden = false;
    for (int p = 0; p < kPoints; p += kLanes) {
      if (!any(needed(p))) continue;
      const Float3 at = point(p);
      const Incident light = incident_light(source, at, needed(p), nearest);
      const Float visible = visibility(source, at, light.lit);
      some_hidden |= any(hn::And(light.lit, visible < splat(1)));
      some_visible |= any(hn::And(light.lit, visible > zero()));
      const Float3 optical_depth = optical_depths[p / kLanes] + fog_toward_light(lighting, at, light);
      const Float3 through = grey ? thrice(exp_negative(optical_depth.x)) : exp_negative(optical_depth);
      const Float cosine = lobes.is_isotropic() ? zero() : dot(light.to_light, view_direction(lighting, at));
      const Float peak_depth =
          lobes.peak > 0 ? peak_depths[p / kLanes] + fog_peaks_toward_light(lighting, at, light) : zero();
      set_radiance(p, mul_add(light.irradiance * through, visible * phase(lobes, cosine, peak_depth), radiance(p)));
    }
    has_fine_light_ |= some_visible && some_hidden;
  }

  static HWY_INLINE Float3 view_direction(const Lighting& lighting, const Float3& at) {
    if (lighting.parallel_view) return splat(lighting.eye);
    const Float3 offset = at - splat(lighting.eye);
    return offset * reciprocal_sqrt(hn::Max(dot(offset, offset), splat(1e-30F)));
  }

  [[nodiscard]] ShadowBricks::Block decode_map(const TransmittanceMap& map, const ShadowBricks& table) const {
    ShadowBricks::Block codes = table.new_block();
    bool shadowed = false;
    for (int p = 0; p < kPoints; p += kLanes) {
      const Float optical_depth = any(needed(p)) ? look_up_optical_depth(map, point(p), needed(p)) : zero();
      shadowed |= any(optical_depth > zero());
      const Float root = square_root(hn::Min(optical_depth, splat(1023)));
      hn::StoreU(to_codes(root * splat(kShadowCodesPerRoot)), kCodes, codes.get() + p);
    }
    ++volume_.ledger.bricks_shadowed;
    return shadowed ? std::move(codes) : nullptr;
  }

  LazyTable<LitBrick>::Block encode() {
    LazyTable<LitBrick>::Block block = volume_.bricks.new_block();
    LitBrick& brick = block[0];
    brick.has_fine_light = has_fine_light_;
    brick.steps[0] = std::max(greatest_density_ / 65535, 1e-35F);
    for (int c = 0; c < 3; ++c) {
      Float most = splat(1e-20F);
      for (int p = 0; p < kPoints; p += kLanes) {
        const Mask bright = hn::And(needed(p), load(radiance_[c] + p) > zero());
        const Float root = hn::IfThenElseZero(bright, square_root(hn::Min(load(radiance_[c] + p), splat(kHuge))));
        store(root, radiance_[c] + p);
        most = hn::Max(most, root);
      }
      brick.steps[c + 1] = greatest_lane(most) / 65535;
    }
    const Float per_density = splat(1 / brick.steps[0]);
    const Float3 per_root = splat(Vec3f{1 / brick.steps[1], 1 / brick.steps[2], 1 / brick.steps[3]});
    for (int p = 0; p < kPoints; p += kLanes) {
      const Float3 codes = radiance(p) * per_root;
      hn::StoreInterleaved4(to_codes(load(density_ + p) * per_density), to_codes(codes.x), to_codes(codes.y),
                            to_codes(codes.z), kCodes, &brick.codes[p * LitBrick::kChannels]);
    }
    return block;
  }

  alignas(64) float density_[kPoints];
  alignas(64) float needed_[kPoints];
  alignas(64) float radiance_[3][kPoints];
  const LitVolume& volume_;
  std::uint64_t number_;
  Affine world_from_brick_;
  AffineF world_from_point_;
  float greatest_density_ = 0;
  bool has_fine_light_ = false;
};

}  // namespace

const LitBrick* find_lit_brick(const LitVolume& volume, const Lighting& lighting, Int3 place) {
  const Lattice::Brick brick = volume.lattice.find(place);
  if (brick.source == nullptr) return nullptr;
  return volume.bricks.get(brick.number, [&] {
    const LightingTimer timer(volume.ledger);
    return BrickLighter(volume, brick, place).light(lighting);
  });
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
