#include "render/stages.h"

namespace sfumato {

std::shared_ptr<const Field> field_of(const std::vector<Box>& boxes, const std::function<double(Vec3)>& density) {
  std::vector<Int3> places;
  for (const Box& box : boxes) {
    const Int3 low = brick_of(floor_to_int(box.low));
    const Int3 size = brick_of(floor_to_int(box.high)) - low + Int3::all(1);
    for (int i = 0; i < size.x * size.y * size.z; ++i) {
      places.push_back(low + Int3{i % size.x, i / size.x % size.y, i / (size.x * size.y)});
    }
  }
  return std::make_shared<Field>(places, [&](Int3 first, std::span<float, kBrickPoints> values) {
    for (int p = 0; p < kBrickPoints; ++p) {
      const Vec3 voxel = (first + Int3{p % 9, p / 9 % 9, p / 81}).as<double>();
      const auto holds = [&](const Box& box) { return least(voxel - box.low) >= 0 && least(box.high - voxel) >= 0; };
      if (std::ranges::any_of(boxes, holds)) values[p] = static_cast<float>(density(voxel));
    }
  });
}

Medium puff(const Material& material, double density) {
  const auto lumps = [density](Vec3 v) {
    const double radius = 16 + 4 * std::sin(v.x * 0.4) * std::sin(v.y * 0.33 + 1) * std::cos(v.z * 0.37);
    return density * std::clamp((radius - length(v)) / 4, 0.0, 1.0);
  };
  return {field_of({{Vec3::all(-21), Vec3::all(21)}}, lumps), Affine::scaling(Vec3::all(0.05)), material};
}

Fog fog_in(const Box& box, const Material& material) {
  return {Affine::translation(box.low) * Affine::scaling(box.size()), material, {}};
}

Solid square(double height, double half_side, Rgb color) {
  auto mesh = std::make_shared<Mesh>();
  mesh->parts.push_back(
      {.positions = {{-1, 0, -1}, {-1, 0, 1}, {1, 0, 1}, {1, 0, -1}}, .triangles = {{0, 1, 2}, {0, 2, 3}}});
  mesh->bounds = {{-1, 0, -1}, {1, 0, 1}};
  return {mesh, Affine::translation({0, height, 0}) * Affine::scaling(Vec3::all(half_side)), color};
}

Light sun(Vec3 direction, Rgb irradiance) {
  return {.power = irradiance, .direction = normalize(direction), .layer = "sun"};
}

Light bulb(Vec3 position, Rgb intensity) {
  return {.type = LightType::kPoint, .power = intensity, .position = position, .layer = "bulb"};
}

Light spot(Vec3 position, Vec3 target, double angle_degrees, Rgb intensity) {
  return {.type = LightType::kSpot,
          .power = intensity,
          .direction = normalize(target - position),
          .position = position,
          .angle_degrees = angle_degrees,
          .softness = 0.1,
          .layer = "spot"};
}

Stage empty_stage(int width, int height) {
  Stage stage;
  stage.image = {.width = width, .height = height, .samples = 1};
  stage.camera = {.position = {1, 1.2, 4}, .look_at = {}, .fov_degrees = 35};
  return stage;
}

Stage crowded_stage() {
  Stage stage = empty_stage(36, 27);
  stage.ambient = {0.02, 0.03, 0.05};
  stage.lights = {sun({-0.4, -1, -0.3}, {5, 4, 3}), bulb({1.2, -0.4, 1}, {0.5, 1, 2}),
                  spot({-2, 3, 1}, {}, 25, Rgb::all(40))};
  stage.media = {puff({{3, 4, 5}, Rgb::all(0.5), 0.4}), puff({Rgb::all(2), Rgb::all(1), -0.2})};
  stage.media[1].world_from_index =
      Affine::translation({0.6, 0.2, 0}) * Affine::rotation({1, 1, 0}, 35) * Affine::scaling({0.03, -0.04, 0.035});
  stage.emitters = {{stage.media[0].density, stage.media[0].world_from_index, {1, {{}, {0.3, 0.05, 0}}}}};
  stage.fogs = {fog_in({{-3, -1.5, -3}, {3, 0.5, 3}}, {{0.05, 0.06, 0.08}, Rgb::all(0.02), 0.3})};
  stage.solids = {square(-1, 2.5, {0.5, 0.4, 0.3}), square(1.3, 0.3, Rgb::all(0.2))};
  return stage;
}

Picture render(const Stage& stage, const RenderOptions& options) {
  Picture picture;
  FrameRenderer().render({&stage, 1}, options, picture);
  return picture;
}

Rgb colour_at(const Picture& picture, int column, int row) {
  const float* pixel = &picture.rgba[(static_cast<std::size_t>(row) * picture.width + column) * 4];
  return {pixel[0], pixel[1], pixel[2]};
}

double alpha_at(const Picture& picture, int column, int row) {
  return picture.rgba[(static_cast<std::size_t>(row) * picture.width + column) * 4 + 3];
}

double decibels(const Picture& picture, const Picture& reference) {
  const auto shown = [](double c) {
    c = std::clamp(c, 0.0, 1.0);
    return c <= 0.0031308 ? 12.92 * c : 1.055 * std::pow(c, 1 / 2.4) - 0.055;
  };
  double sum = 0;
  for (std::size_t i = 0; i < reference.rgba.size(); ++i) {
    if (!std::isfinite(picture.rgba[i]) || picture.rgba[i] < 0) return 0;
    const double error =
        i % 4 == 3 ? picture.rgba[i] - reference.rgba[i] : shown(picture.rgba[i]) - shown(reference.rgba[i]);
    sum += error * error;
  }
  return -10 * std::log10(sum / static_cast<double>(reference.rgba.size()) + 1e-15);
}

}  // namespace sfumato
