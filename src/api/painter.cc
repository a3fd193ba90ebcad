#include <algorithm>
#include <unordered_map>

#include "image/color.h"
#include "io/picture/views.h"
#include "render/camera.h"
#include "render/frame_renderer.h"
#include "staged_contents.h"

namespace sfumato::detail {
namespace {

constexpr float kLeastGlow = 0.4F;  // The scan must show through the structure, for its edge to be judged.

void aim(Stage& stage, const View& view) {
  const Eye& eye = view.eye;
  stage.camera = {eye.position, eye.look_at, eye.up, eye.fov_degrees, eye.ortho_height};
  stage.image.width = view.width;
  stage.image.height = view.height;
  stage.image.depth_layer = stage.image.light_layers = false;
}

// Fills the structure's voxels with the colour of their light, and more strongly along its edge.
void add_light(const Explored& explored, const ScanVolume& volume, const Stage& stage, Picture& picture) {
  const ScanLayout& layout = volume.scan->layout();
  const Affine voxel_from_world = volume.world_from_voxel.inverse();
  const Plane plane = volume.slices.front().transformed(voxel_from_world);
  std::unordered_map<std::size_t, Vec3f> colors;
  for (const auto& [voxel, brightness] : explored.voxels) {
    if (std::abs(plane.height(voxel.as<double>())) < length(plane.normal))
      colors[layout.index_of(voxel)] = fluence_color(brightness).as<float>();
  }
  if (colors.empty()) return;
  const Pencil rays = camera_rays(stage.camera, picture.width, picture.height).transformed(voxel_from_world);
  const double depth = length(stage.camera.look_at - stage.camera.position);
  const auto color_at = [&](int x, int y) -> const Vec3f* {
    const Int3 voxel = floor_to_int(rays.ray(x + 0.5, y + 0.5).at(depth) + Vec3::all(0.5));
    const auto found =
        least(voxel) >= 0 && least(layout.size - voxel) > 0 ? colors.find(layout.index_of(voxel)) : colors.end();
    return found == colors.end() ? nullptr : &found->second;
  };
  for (int y = 0; y < picture.height; ++y) {
    for (int x = 0; x < picture.width; ++x) {
      const Vec3f* color = color_at(x, y);
      if (color == nullptr) continue;
      const bool is_within = color_at(x - 1, y) && color_at(x + 1, y) && color_at(x, y - 1) && color_at(x, y + 1);
      float* pixel = &picture.rgba[(static_cast<std::size_t>(y) * picture.width + x) * 4];
      for (int c = 0; c < 3; ++c)
        pixel[c] = is_within ? (*color)[c] * (kLeastGlow + (1 - kLeastGlow) * pixel[c]) : (*color)[c];
    }
  }
}

}  // namespace

struct __attribute__((visibility("hidden"))) Painter::State {
  // With one ray through each pixel.
  Picture& draw(Stage& stage, const View& view, bool deep = false) {
    aim(stage, view);
    stage.image.samples = 1;
    frames.render({&stage, 1}, {.quality = Quality::kPreview, .deep = deep}, picture);
    return picture;
  }

  [[nodiscard]] Pixels displayed() const { return display_pixels(picture, find_view(picture.presentation)); }

  FrameRenderer frames;
  Picture picture;
};

Painter::Painter() : state_(std::make_unique<State>()) {}
Painter::~Painter() = default;

Pixels Painter::paint(const Staged& staged, const View& view, const RenderOptions& options) {
  std::vector<Stage> instants = staged.contents().instants;
  for (Stage& stage : instants) aim(stage, view);
  state_->frames.render(instants, options, state_->picture);
  return state_->displayed();
}

Pixels Painter::slice(const Staged& staged, std::size_t scan, const View& view, Greys greys) {
  const auto& [whole, explored] = staged.contents().scans.at(scan);
  Stage stage;
  stage.image.background = Rgb{};
  ScanVolume& volume = stage.scans.emplace_back(whole);
  volume.mode = ScanMode::kSlicesOnly;
  volume.window = {greys.level, greys.window};
  volume.slices = {{view.eye.look_at, view.eye.position - view.eye.look_at}};
  Picture& picture = state_->draw(stage, view);
  if (explored) add_light(*explored, volume, stage, picture);
  return state_->displayed();
}

Pixels Painter::silhouette(const Staged& staged, const View& view, Part part) {
  Stage stage;
  const std::vector<Solid>& solids = staged.contents().instants.front().solids;
  if (part.mesh < std::ssize(solids) && part.part < std::ssize(solids[part.mesh].mesh->parts)) {
    const Solid& whole = solids[part.mesh];
    Solid& alone = stage.solids.emplace_back(
        Solid{.mesh = whole.mesh, .world_from_mesh = whole.world_from_mesh, .unlit = true, .opacity = 1});
    alone.parts.assign(whole.mesh->parts.size(), {.hidden = true});
    alone.parts[part.part].hidden = false;
  }
  state_->draw(stage, view);
  return state_->displayed();
}

std::vector<Part> Painter::parts_along(const Staged& staged, const Ray& ray, double pixel_size) {
  const std::vector<Solid>& solids = staged.contents().instants.front().solids;
  Stage stage;
  stage.solids.assign(solids.begin(), solids.begin() + std::ssize(staged.facts().meshes));
  for (Solid& solid : stage.solids) {  // See-through, so that what is behind counts too.
    solid.opacity = 0.1;
    solid.style.reset();
    solid.holdout = solid.ambient_occlusion = false;
    for (PartOverride& part : solid.parts) part.opacity.reset();
  }
  const View view{.eye = {ray.origin, ray.at(1), Basis::looking(ray.direction, {0, 1, 0}).up, 35, pixel_size}};
  std::vector<Part> parts;
  for (const DeepSample& sample : state_->draw(stage, view, true).deep_samples) {
    const auto id = static_cast<std::uint32_t>(std::lround(sample.id));
    const auto after = std::ranges::upper_bound(stage.solids, id, {}, &Solid::first_id);
    if (after == stage.solids.begin()) continue;
    const Part part{static_cast<int>(after - stage.solids.begin()) - 1, static_cast<int>(id - (after - 1)->first_id)};
    if (std::ranges::count(parts, part) == 0) parts.push_back(part);
  }
  return parts;
}

}  // namespace sfumato::detail
