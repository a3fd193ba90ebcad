#include "scene/model.h"

#include <cstdint>

// The keys of a scene file. docs/scene-reference.md and docs/scene.schema.json are made from the *model.cc files.

namespace sfumato {
namespace {

constexpr int kLongestSide = 16384;
constexpr std::int64_t kMostPixels = std::int64_t{1} << 27;
constexpr std::string_view kByQuality = "chosen by the quality";

enum class Precision { kHalf, kFloat };

}  // namespace

// These are found by argument-dependent lookup, which does not see into an unnamed namespace.

static void declare(Options& o, ImageSettings& image) {
  o.integer({.key = "width", .help = "Width of the picture.", .unit = "pixels", .range = {1, kLongestSide}},
            image.width);
  o.integer({.key = "height", .help = "Height of the picture.", .unit = "pixels", .range = {1, kLongestSide}},
            image.height);
  o.require(std::int64_t{image.width} * image.height <= kMostPixels, "width",
            "the picture has more than 134,217,728 pixels; make it smaller");
  o.integer({.key = "samples",
             .help = "Rays through each pixel. 1 is the pixel's centre; more smooth the edges.",
             .range = {1, 1024},
             .left_out = kByQuality},
            image.samples);
  ColorOrWord background;
  o.color_or_word({.key = "background", .help = "What lies behind everything."}, {"transparent", "environment"},
                  background);
  image.shows_environment = !background.color && background.word == 1;
  image.background = image.shows_environment ? Rgb{} : background.color;
  o.number(
      {.key = "exposure", .help = "Brightens the picture: each stop doubles it.", .unit = "stops", .range = {-40, 40}},
      image.exposure_stops);
  o.text({.key = "view",
          .help = "How a PNG shows the picture: `standard` (sRGB), `filmic`, or a view of the OpenColorIO "
                  "configuration that the `OCIO` variable names. An EXR stays linear."},
         image.presentation.view);
  o.text({.key = "display", .help = "The OpenColorIO display.", .left_out = "the configuration's default"},
         image.presentation.display);
  Precision precision = Precision::kHalf;
  o.choice({.key = "precision", .help = "Whether an EXR stores colour in 16 or in 32 bits."}, {"half", "float"},
           precision);
  image.presentation.full_float = precision == Precision::kFloat;
  o.flag({.key = "depth_layer", .help = "Adds a `Z` channel to an EXR."}, image.depth_layer);
  o.flag({.key = "light_layers", .help = "Adds a layer for each light's `name` to an EXR."}, image.light_layers);
}

static void declare(Options& o, CameraModel& camera) {
  const bool from_file =
      o.file({.key = "file", .help = "A glTF or GLB file to take the camera and its animation from."}, camera.file);
  const Only placed{!from_file, "a camera without a `file`"};
  o.text({.key = "name",
          .help = "Which camera of the file.",
          .left_out = "the first",
          .only = {from_file, "a camera with a `file`"}},
         camera.name);
  o.vector({.key = "position",
            .help = "Where the camera is.",
            .left_out = "where it frames everything",
            .only = placed,
            .excludes = "view"},
           camera.position);
  o.choice({.key = "view",
            .help = "Frames everything from this side of the patient, in place of a `position`.",
            .left_out = "from the front, a little to one side",
            .only = placed,
            .excludes = "position"},
           {"anterior", "posterior", "left", "right", "superior", "inferior"}, camera.view);
  o.vector({.key = "look_at",
            .help = "The point in the middle of the picture.",
            .left_out = "the middle of everything",
            .only = placed},
           camera.look_at);
  const bool gives_up =
      o.vector({.key = "up", .help = "The direction that points up in the picture.", .only = placed}, camera.up);
  o.require(has_length(camera.up), "up", "it is zero; give a direction, such as [0, 1, 0]");
  if (camera.position && camera.look_at) {
    const Vec3 forward = *camera.look_at - *camera.position;
    o.require(has_length(forward), "look_at", "it is the camera's own position; move one of them");
    o.require(!gives_up || !lies_along(camera.up, forward), "up",
              "it lies along the view; give a direction across it, or leave it out");
  }
  o.number({.key = "fov",
            .help = "The vertical field of view.",
            .unit = "degrees",
            .range = strictly_between(0, 180),
            .left_out = "35, or the file's",
            .excludes = "ortho_height"},
           camera.fov_degrees);
  o.number({.key = "ortho_height",
            .help = "Makes the camera orthographic, with a view this high.",
            .unit = "world units",
            .range = above(0),
            .excludes = "fov"},
           camera.ortho_height);
  o.integer(
      {.key = "turntable",
       .help =
           "Carries the camera once round `look_at`, about `up`, in this many frames. At frame 1 it is at `position`.",
       .unit = "frames",
       .range = {1, 100'000},
       .only = placed},
      camera.turntable_frames);
  o.number({.key = "shutter",
            .help = "How long the shutter is open, centred on the frame. Above 0, volumes are blurred along "
                    "their velocity grids; 0.5 is a film camera's.",
            .unit = "frames",
            .range = {0, 8}},
           camera.shutter_frames);
}

static void declare(Options& o, ShadowSettings& shadows) {
  o.choice({.key = "encoding",
            .help = "How a map stores transmittance along a ray: as a cosine series, or as linear pieces.",
            .left_out = kByQuality},
           {"cosine", "knots"}, shadows.encoding);
  o.integer({.key = "coefficients",
             .help = "Cosines, or linear pieces, in each texel.",
             .range = {2, 64},
             .left_out = kByQuality},
            shadows.coefficients);
  o.number({.key = "density_weight",
            .help = "Stores this root of the transmittance, which rings less in dense media. 1 is none.",
            .range = {1, 1000},
            .left_out = kByQuality},
           shadows.density_weight);
  o.integer({.key = "resolution", .help = "Texels across a map.", .range = {8, 8192}, .left_out = kByQuality},
            shadows.resolution);
  o.number({.key = "threshold",
            .help = "The transmittance at which a map's range ends.",
            .range = strictly_between(0, 1),
            .left_out = kByQuality},
           shadows.threshold);
  o.number({.key = "memory",
            .help = "The budget for maps and lit bricks together.",
            .unit = "MB",
            .range = {16, 1e7},
            .left_out = kByQuality},
           shadows.memory_mb);
}

static void declare(Options& o, MarchSettings& march) {
  o.number({.key = "samples_per_voxel",
            .help = "Steps of a view ray through a grid.",
            .range = {0.125, 8},
            .left_out = kByQuality},
           march.samples_per_voxel);
  o.integer({.key = "samples_per_ray",
             .help = "Steps through each light's reach in uniform fog.",
             .range = {1, 16384},
             .left_out = kByQuality},
            march.samples_per_ray);
  o.choice({.key = "spacing", .help = "Whether those steps are even as the light sees them, or even in the world."},
           {"projective", "world"}, march.spacing);
}

static void declare(Options& o, LookModel& look) {
  o.flag({.key = "automatic",
          .help = "Treats the scene like a bare file: the sky or backdrop, ambient light, multiple scattering, view, "
                  "anisotropy, "
                  "interpolation and fire are fitted too, where they are left out."},
         look.automatic);
  o.choice({.key = "up",
            .help = "The axis of the data that a fitted camera holds upright.",
            .left_out = "`z` for a Blender or EmberGen cache and for STL, and otherwise `y`"},
           {"x", "y", "z", "-x", "-y", "-z"}, look.up);
}

void declare(Options& o, SceneModel& scene) {
  std::optional<std::string> schema;
  o.text({.key = "$schema", .help = "Where an editor finds the JSON schema. Sfumato ignores it."}, schema);
  int version = 1;
  o.integer({.key = "version", .help = "The version of the scene format.", .range = {1, 1}}, version);
  o.group({.key = "image", .help = "The picture."}, scene.image);
  o.group({.key = "camera", .help = "The point of view.", .left_out = "it frames everything"}, scene.camera);
  o.color({.key = "ambient", .help = "Radiance from all directions, unshadowed."}, scene.ambient);
  scene.gives_lights = o.list({.key = "lights",
                               .help = "The lights. `[]` is none.",
                               .range = {0, 100'000},
                               .left_out = "a rig of suns, placed from the camera"},
                              scene.lights);
  o.list({.key = "volumes",
          .help = "Scans, clouds, smoke, fire and fog. Where they overlap, they add.",
          .range = {0, 1000}},
         scene.volumes);
  o.list({.key = "meshes", .help = "Solid objects.", .range = {0, 100'000}}, scene.meshes);
  o.group({.key = "shadows", .help = "The transmittance maps, which shadow media."}, scene.shadows);
  o.group({.key = "march", .help = "How finely view rays are sampled."}, scene.march);
  o.flag({.key = "multiple_scattering",
          .help = "Lets light scatter any number of times in volumes, which makes clouds white, and lets fire light "
                  "what is round it."},
         scene.multiple_scattering);
  o.number({.key = "frames_per_second",
            .help = "Turns frames into seconds, for velocities and for a glTF camera.",
            .range = {0.001, 1e6}},
           scene.frames_per_second);
  o.group({.key = "look", .help = "Steers what is fitted to the data."}, scene.look);
}

}  // namespace sfumato
