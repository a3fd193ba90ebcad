// What must hold of any stage, tried on seeded random ones that mix everything that can be drawn.

#include <gtest/gtest.h>

#include <random>

#include "image/environment_map.h"
#include "render/scans.h"
#include "render/stages.h"

namespace sfumato {

namespace {

const RenderOptions kPreview{.quality = Quality::kPreview};

class Dice {
 public:
  explicit Dice(unsigned seed) : engine_(seed) {}

  double between(double low, double high) { return std::uniform_real_distribution(low, high)(engine_); }
  bool chance(double share) { return between(0, 1) < share; }
  int below(std::size_t count) { return static_cast<int>(engine_() % count); }
  Vec3 vector(double size) { return {between(-size, size), between(-size, size), between(-size, size)}; }
  Rgb colour(double most) { return abs(vector(most * 0.8)) + Rgb::all(most * 0.2); }
  Affine turn() { return Affine::rotation(vector(1), between(0, 360)); }
  Affine placement() {
    const Vec3 shift = vector(0.5);
    const Affine turned = turn();
    return Affine::translation(shift) * turned * Affine::scaling(colour(0.5) + Vec3::all(0.5));
  }

 private:
  std::mt19937 engine_;
};

Light random_light(Dice& dice) {
  const Vec3 position = normalize(dice.vector(1)) * 3;
  const Rgb colour = dice.colour(3);
  return std::array{sun(position, colour), bulb(position, colour * 9),
                    spot(position, {}, 50, colour * 9)}[dice.below(3)];
}

Medium random_medium(Dice& dice) {
  static const Medium shape = puff({});
  return {shape.density,
          dice.placement() * shape.world_from_index,
          {dice.colour(3), dice.colour(0.5), dice.between(-0.3, 0.6)}};
}

ScanVolume random_scan(Dice& dice) {
  static const auto scan = scan_of({49, 55, 43}, organs);
  ScanVolume volume = volume_of(scan, shell_and_core(), static_cast<ScanShading>(dice.below(3)));
  volume.world_from_voxel = dice.placement() * volume.world_from_voxel;
  if (dice.chance(0.3)) volume.clips = {{dice.vector(0.3), dice.vector(1)}};
  return volume;
}

Solid random_solid(Dice& dice) {
  static const Solid shape = square(0, 0.7, {});
  Solid solid{shape.mesh, dice.placement() * shape.world_from_mesh, dice.colour(0.8)};
  if (dice.chance(0.5)) solid.opacity = dice.between(0.2, 0.8);
  return solid;
}

Environment random_sky(Dice& dice) {
  static const auto map =
      std::make_shared<EnvironmentMap>(Texture{2, 2, {1, 1, 1, 0.3F, 0.5F, 1, 0.2F, 0.1F, 0.1F, 0.1F, 0.2F, 0.1F}});
  return {map, dice.colour(1), dice.turn()};
}

Stage random_stage(unsigned seed, bool with_smooth_light) {
  Dice dice(seed);
  Stage stage = empty_stage(18 + dice.below(8), 14 + dice.below(6));
  stage.camera = {.position = normalize(dice.vector(1)) * (dice.chance(0.25) ? 0.6 : 4), .look_at = dice.vector(0.2)};
  if (dice.chance(0.2)) stage.camera.ortho_height = 2.5;
  stage.ambient = dice.colour(0.1);
  stage.lights = {random_light(dice), random_light(dice)};
  if (seed % 3 == 0 || dice.chance(0.3)) stage.media = {random_medium(dice)};
  if (seed % 3 == 1 || dice.chance(0.3)) stage.scans = {random_scan(dice)};
  if (seed % 3 == 2 || dice.chance(0.3)) stage.solids = {random_solid(dice), random_solid(dice)};
  if (dice.chance(0.3))
    stage.fogs = {fog_in({Vec3::all(-1.5), Vec3::all(1.5)}, {dice.colour(0.15), dice.colour(0.05)})};
  if (!stage.media.empty() && dice.chance(0.3)) {
    stage.emitters = {{stage.media[0].density, stage.media[0].world_from_index, {1, {{}, dice.colour(0.3)}}}};
  }
  if (with_smooth_light && dice.chance(0.7)) stage.environments = {random_sky(dice)};
  stage.multiple_scattering = with_smooth_light && (stage.environments.empty() || dice.chance(0.5));
  return stage;
}

// The same world, turned, moved, and measured in another unit.
Stage moved(Stage stage, const Affine& turn, double scale, Vec3 shift) {
  const Affine move = Affine::translation(shift) * Affine::scaling(Vec3::all(scale)) * turn;
  Camera& camera = stage.camera;
  camera = {move.point(camera.position), move.point(camera.look_at), turn.vector(camera.up), camera.fov_degrees,
            camera.ortho_height};
  if (camera.ortho_height) *camera.ortho_height *= scale;
  const auto thin = [&](Material& material) {
    material.scattering = material.scattering / scale;
    material.absorption = material.absorption / scale;
  };
  for (Light& light : stage.lights) {
    light.position = move.point(light.position);
    light.direction = turn.vector(light.direction);
    light.up = turn.vector(light.up);
    if (light.type != LightType::kSun) light.power = light.power * (scale * scale);
  }
  for (Environment& sky : stage.environments) sky.world_from_map = turn * sky.world_from_map;
  for (Medium& medium : stage.media) {
    medium.world_from_index = move * medium.world_from_index;
    thin(medium.material);
  }
  for (Fog& fog : stage.fogs) {
    fog.world_from_box = move * fog.world_from_box;
    thin(fog.material);
  }
  for (Emitter& emitter : stage.emitters) {
    emitter.world_from_index = move * emitter.world_from_index;
    for (Rgb& radiance : emitter.curve.radiance) radiance = radiance / scale;
  }
  for (ScanVolume& scan : stage.scans) {
    scan.world_from_voxel = move * scan.world_from_voxel;
    scan.transfer.unit_distance *= scale;
    for (Plane& clip : scan.clips) clip = clip.transformed(move);
  }
  for (Solid& solid : stage.solids) solid.world_from_mesh = move * solid.world_from_mesh;
  return stage;
}

TEST(AnyStage, HasFinitePixelsThatAreNotNegative) {
  for (unsigned seed = 0; seed < 24; ++seed) {
    const Picture picture = render(random_stage(seed, seed % 4 == 0), {.quality = static_cast<Quality>(seed % 2)});
    EXPECT_GT(std::ranges::max(picture.rgba), 0) << "seed " << seed;
    for (std::size_t i = 0; i < picture.rgba.size(); ++i) {
      ASSERT_TRUE(picture.rgba[i] >= 0 && picture.rgba[i] <= (i % 4 == 3 ? 1 : 1e6)) << "seed " << seed;
    }
  }
}

TEST(AnyStage, AddsItsLights) {
  for (unsigned seed = 100; seed < 112; ++seed) {
    const Stage both = random_stage(seed, seed % 4 == 0);
    Stage first = both;
    Stage second = both;
    Stage neither = both;
    first.lights.pop_back();
    second.lights.erase(second.lights.begin());
    neither.lights.clear();
    Picture sum = render(first, kPreview);
    const Picture added = render(second, kPreview);
    const Picture shared = render(neither, kPreview);
    for (std::size_t i = 0; i < sum.rgba.size(); ++i)
      sum.rgba[i] = std::max(sum.rgba[i] + added.rgba[i] - shared.rgba[i], 0.0F);
    EXPECT_GT(decibels(sum, render(both, kPreview)), 48) << "seed " << seed;
  }
}

TEST(AnyStage, LooksTheSameTurnedMovedAndScaled) {
  for (unsigned seed = 200; seed < 218; ++seed) {
    Dice dice(seed);
    const Stage stage = random_stage(seed, seed % 6 == 0);
    const double scale = std::pow(10, dice.between(-3, 4));
    const Stage other = moved(stage, dice.turn(), scale, dice.vector(seed % 2 == 0 ? 1e5 * scale : 0));
    EXPECT_GT(decibels(render(other, kPreview), render(stage, kPreview)), 40) << "seed " << seed;
  }
}

TEST(AnyStage, StaysNearTheReference) {
  for (unsigned seed = 300; seed < 315; ++seed) {
    const Stage stage = random_stage(seed, false);
    EXPECT_GT(decibels(render(stage), render(stage, {.quality = Quality::kReference})), 35) << "seed " << seed;
  }
}

TEST(AnyStage, AfterAnyEditsIsWhatANewRendererDraws) {
  Dice dice(400);
  Stage stage = random_stage(400, false);
  stage.media = {random_medium(dice)};
  stage.scans = {random_scan(dice)};
  stage.solids = {random_solid(dice)};
  const std::vector<std::function<void()>> edits{
      [&] { stage.camera.position = normalize(dice.vector(1)) * 4; },
      [&] { stage.image.width = 16 + dice.below(20); },
      [&] { stage.ambient = dice.colour(0.1); },
      [&] { stage.lights[0] = random_light(dice); },
      [&] { stage.lights[1].power = stage.lights[1].power * 0.7; },
      [&] { stage.media[0].material.scattering = dice.colour(3); },
      [&] { stage.media[0].material.anisotropy = dice.between(0, 0.5); },
      [&] { stage.media[0].world_from_index.offset += dice.vector(0.1); },
      [&] { stage.scans[0] = random_scan(dice); },
      [&] { stage.scans[0].transfer.points[1].opacity = dice.between(0, 0.5); },
      [&] { stage.solids[0] = random_solid(dice); },
      [&] { stage.solids[0].color = dice.colour(1); },
      [&] { stage.solids[0].opacity = dice.chance(0.3) ? 1 : dice.between(0.1, 0.9); },
      [&] { stage.environments.assign(1 - stage.environments.size(), random_sky(dice)); },
      [&] { stage.multiple_scattering = !stage.multiple_scattering; }};
  FrameRenderer renderer;
  Picture picture;
  for (int round = 0; round < 45; ++round) {
    const int edit = round < std::ssize(edits) ? round : dice.below(edits.size());
    edits[edit]();
    const auto quality = dice.chance(0.15) ? Quality::kPreview : Quality::kDraft;
    renderer.render({&stage, 1}, {.quality = quality}, picture);
    ASSERT_EQ(picture.rgba, render(stage, {.quality = quality, .threads = 1}).rgba)
        << "round " << round << ", edit " << edit;
  }
}

}  // namespace

}  // namespace sfumato
