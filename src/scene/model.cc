#include "scene/model.h"

#include <algorithm>
#include <cstdint>

// The keys of a scene file. docs/scene-reference.md and docs/scene.schema.json are made from this file.

namespace sfumato {
namespace {

constexpr int kLongestSide = 16384;
constexpr std::int64_t kMostPixels = std::int64_t{1} << 27;
constexpr std::string_view kByQuality = "chosen by the quality";
constexpr std::string_view kFitted = "fitted to the data";
constexpr std::string_view kSigmaUnit = "per world unit at density 1";

bool has_length(Vec3 v) { return length(v) > 1e-18; }

bool is_layer_name(std::string_view name) {
  return name.size() <= 64 && std::ranges::none_of(name, [](unsigned char c) { return c < 0x20; });
}

enum class Precision { kHalf, kFloat };

}  // namespace

bool lies_along(Vec3 up, Vec3 forward) { return length(cross(up, forward)) <= 1e-9 * length(up) * length(forward); }

Affine TransformModel::world_from_object() const {
  return Affine::translation(translate) * Affine::rotation({0, 0, 1}, rotate_degrees.z) *
         Affine::rotation({0, 1, 0}, rotate_degrees.y) * Affine::rotation({1, 0, 0}, rotate_degrees.x) *
         Affine::scaling(scale);
}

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
  o.color_or_word({.key = "background", .help = "What lies behind everything."}, {"transparent"}, background);
  image.background = background.color;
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
  o.vector(
      {.key = "position", .help = "Where the camera is.", .left_out = "where it frames everything", .only = placed},
      camera.position);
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

static void declare(Options& o, LightModel& light) {
  o.choice({.key = "type", .help = "The kind of light.", .required = true}, {"sun", "point", "spot"}, light.type);
  const Only sun{light.type == LightType::kSun, "a sun"};
  const Only local{!sun.applies, "a point or a spot"};
  const Only spot{light.type == LightType::kSpot, "a spot"};
  o.text({.key = "name",
          .help = "The light's layer, with `image.light_layers`. Lights of one name share a layer.",
          .left_out = "`light0`, `light1`, ..."},
         light.name);
  o.require(is_layer_name(light.name), "name", "it cannot name a layer; use at most 64 printable characters");

  constexpr std::string_view kFromRig =
      "required, unless the sun is named `key`, `fill` or `rim` like those of the default rig";
  o.vector({.key = "direction", .help = "The way that the light travels.", .left_out = kFromRig, .only = sun},
           light.direction);
  o.color(
      {.key = "irradiance", .help = "What a surface that faces the sun receives.", .left_out = kFromRig, .only = sun},
      light.irradiance);
  if (sun.applies && std::ranges::find(kRigNames, light.name) == kRigNames.end()) {
    o.require(light.direction.has_value(), "", "a sun needs \"direction\", such as [0, -1, 0]");
    o.require(light.irradiance.has_value(), "", "a sun needs \"irradiance\", such as 3");
  }
  o.require(!light.direction || has_length(*light.direction), "direction",
            "it is zero; give the way that the light travels, such as [0, -1, 0]");

  o.vector({.key = "position", .help = "Where the light is.", .required = true, .only = local}, light.position);
  o.color({.key = "intensity",
           .help = "Irradiance at a distance of 1. It falls with the square of the distance.",
           .required = true,
           .only = local},
          light.intensity);

  o.vector({.key = "look_at", .help = "A point on the cone's axis.", .required = true, .only = spot}, light.look_at);
  const bool gives_up =
      o.vector({.key = "up", .help = "The direction that points up in the texture.", .only = spot}, light.up);
  if (spot.applies) {
    const Vec3 axis = light.look_at - light.position;
    o.require(has_length(axis), "look_at", "it is the light's own position; move one of them");
    o.require(!gives_up || !lies_along(light.up, axis), "up",
              "it is zero or lies along the beam; give a direction across it, or leave it out");
  }
  o.number({.key = "angle",
            .help = "The full width of the cone.",
            .unit = "degrees",
            .range = strictly_between(0, 180),
            .only = spot},
           light.angle_degrees);
  o.number(
      {.key = "softness", .help = "The share of the angle over which the edge fades.", .range = {0, 1}, .only = spot},
      light.softness);
  o.file(
      {.key = "texture",
       .help = "A picture to project, which spans the square round the cone; or `procedural:SHAPE` for a built-in one.",
       .only = spot},
      light.texture);
}

static void declare(Options& o, TransformModel& transform) {
  o.scale({.key = "scale", .help = "Applied first. A negative number mirrors."}, transform.scale);
  o.require(least(abs(transform.scale)) >= 1e-12, "scale",
            "a scale of 0 leaves nothing to draw; use a small number instead");
  o.vector({.key = "rotate", .help = "About X, then Y, then Z.", .unit = "degrees"}, transform.rotate_degrees);
  o.vector({.key = "translate", .help = "Applied last.", .unit = "world units"}, transform.translate);
}

static void declare(Options& o, Box& box) {
  o.vector({.key = "min", .help = "The lowest corner.", .required = true}, box.low);
  o.vector({.key = "max", .help = "The highest corner.", .required = true}, box.high);
  o.require(least(box.size()) > 0, "max", "it must be above \"min\" on every axis");
}

static void declare(Options& o, ProceduralVolumeModel& procedural) {
  o.text({.key = "shape", .help = "`cloud` or `fire`.", .required = true}, procedural.shape);
  o.number({.key = "voxels",
            .help = "About how many voxels are occupied. The shape's size stays the same.",
            .range = {1e3, 1e9},
            .left_out = "four million"},
           procedural.voxels);
}

static void declare(Options& o, BlackbodyModel& blackbody) {
  o.number({.key = "kelvin_per_unit",
            .help = "The temperature is `kelvin_at_zero` plus this times the grid's value. Give 1 for a "
                    "grid in kelvin, and 1000 for Blender's `temperature`.",
            .unit = "kelvin",
            .range = above(0),
            .left_out = "fitted, so that the hottest part is as hot as a bright flame"},
           blackbody.kelvin_per_unit);
  o.number({.key = "kelvin_at_zero",
            .help = "The temperature where the grid is 0. Nothing glows at or below it, nor below 800 K.",
            .unit = "kelvin",
            .range = {-1e5, 1e5}},
           blackbody.kelvin_at_zero);
  o.number({.key = "intensity",
            .help = "The luminance of 2000 K. It grows with the fourth power of the temperature.",
            .unit = "per world unit",
            .range = at_least(0),
            .left_out = kFitted},
           blackbody.intensity);
}

static void declare(Options& o, EmissionModel& emission) {
  o.text({.key = "grid",
          .help = "The grid that glows, whatever the density there.",
          .left_out = "with `blackbody` the flame or temperature grid, and otherwise the density"},
         emission.grid);
  o.color({.key = "color", .help = "Radiance where the grid is 1. With `blackbody`, a tint.", .unit = "per world unit"},
          emission.color);
  o.group({.key = "blackbody",
           .help = "Takes the grid as a temperature, and glows in the colour of a body that hot. `{}` fits it all to "
                   "the data."},
          emission.blackbody);
  o.require(emission.color || emission.blackbody, "", "give \"color\", or \"blackbody\": {}");
}

static void declare(Options& o, VelocityModel& velocity) {
  o.text({.key = "grid",
          .help = "A vector grid, or the stem of three scalar grids such as `vel.x`, `vel.y` and `vel.z`.",
          .left_out = "`velocity`, `vel` or `v`"},
         velocity.grid);
  o.number(
      {.key = "scale",
       .help = "Multiplies the velocity; 0 keeps this volume sharp. At 1 the grid is in the file's units a second, "
               "or in Mantaflow's own units in a Blender cache."},
      velocity.scale);
}

static void declare(Options& o, VolumeModel& volume) {
  o.file({.key = "file", .help = "An OpenVDB file, or a frame pattern such as `smoke.####.vdb`."}, volume.file);
  o.group({.key = "box", .help = "Uniform fog of density 1, in place of a file."}, volume.box);
  o.group({.key = "procedural", .help = "A built-in shape, in place of a file."}, volume.procedural);
  o.require((volume.file ? 1 : 0) + (volume.box ? 1 : 0) + (volume.procedural ? 1 : 0) == 1, "",
            "give exactly one of \"file\", \"box\" and \"procedural\"");
  const Only gridded{!volume.box, "a file or a procedural volume"};
  o.text({.key = "grid",
          .help = "The density grid. `density[1]` is the second of several that share a name.",
          .left_out = "`density`, or else the likeliest",
          .only = gridded},
         volume.grid);
  o.color({.key = "scattering",
           .help = "σs: how much light is scattered.",
           .unit = kSigmaUnit,
           .left_out = "0 if `absorption` is given, and otherwise fitted"},
          volume.scattering);
  o.color({.key = "absorption",
           .help = "σa: how much light is absorbed.",
           .unit = kSigmaUnit,
           .left_out = "0 if `scattering` is given, and otherwise fitted"},
          volume.absorption);
  o.number({.key = "anisotropy",
            .help = "The g of the Henyey-Greenstein phase function. Positive scatters forward.",
            .range = strictly_between(-1, 1)},
           volume.anisotropy);
  o.group({.key = "emission",
           .help = "Light that the volume gives off. It does not light other things.",
           .left_out = "none, except that a file with flames glows if both σ are fitted"},
          volume.emission);
  o.require(!volume.box || !volume.emission || (!volume.emission->grid && !volume.emission->blackbody), "emission",
            "a box has no grids; give only \"color\"");
  o.choice({.key = "interpolation",
            .help = "Between voxels. `cubic` hides the lattice of a coarse grid seen close.",
            .only = gridded},
           {"linear", "cubic"}, volume.interpolation);
  o.group({.key = "velocity",
           .help = "What blurs the volume while `camera.shutter` is open.",
           .only = {volume.file.has_value(), "a file"}},
          volume.velocity);
  o.group({.key = "transform", .help = "Places the volume. σ per world unit stays as it is."}, volume.transform);
}

static void declare(Options& o, ProceduralMeshModel& procedural) {
  o.text({.key = "shape", .help = "One of the shapes that the demos use.", .required = true}, procedural.shape);
}

static void declare(Options& o, MeshModel& mesh) {
  o.file({.key = "file", .help = "An OBJ, PLY, STL, glTF or GLB file, or a frame pattern."}, mesh.file);
  o.group({.key = "procedural", .help = "A built-in shape, in place of a file."}, mesh.procedural);
  o.require(mesh.file.has_value() != mesh.procedural.has_value(), "",
            "give exactly one of \"file\" and \"procedural\"");
  o.color({.key = "color", .help = "Replaces the file's colours and textures.", .left_out = "the file's"}, mesh.color);
  double opacity = 1;
  o.number({.key = "opacity", .help = "Only 1 is available: every mesh is solid.", .range = {0, 1}}, opacity);
  o.require(opacity == 1, "opacity", "see-through meshes are not available; set it to 1 or leave it out");
  o.choice({.key = "style", .help = "`lit` is matte and two-sided. `flat` shows the colour as it is."}, {"lit", "flat"},
           mesh.style);
  o.flag(
      {.key = "holdout", .help = "Hides and shadows like any solid, but leaves a hole in the picture for compositing."},
      mesh.holdout);
  o.group({.key = "transform", .help = "Places the mesh."}, mesh.transform);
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
          .help = "Treats the scene like a bare file: the backdrop, ambient light, view, anisotropy, "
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
                               .left_out = "a rig of three suns, placed from the camera"},
                              scene.lights);
  o.list({.key = "volumes", .help = "Clouds, smoke, fire and fog. Where they overlap, they add.", .range = {0, 1000}},
         scene.volumes);
  o.list({.key = "meshes", .help = "Solid objects.", .range = {0, 100'000}}, scene.meshes);
  o.group({.key = "shadows", .help = "The transmittance maps, which shadow media."}, scene.shadows);
  o.group({.key = "march", .help = "How finely view rays are sampled."}, scene.march);
  bool multiple_scattering = false;
  o.flag({.key = "multiple_scattering", .help = "Only `false` is available: light scatters once."},
         multiple_scattering);
  o.require(!multiple_scattering, "multiple_scattering",
            "multiple scattering is not available; set it to false or leave it out");
  o.number({.key = "frames_per_second",
            .help = "Turns frames into seconds, for velocities and for a glTF camera.",
            .range = {0.001, 1e6}},
           scene.frames_per_second);
  o.group({.key = "look", .help = "Steers what is fitted to the data."}, scene.look);
}

}  // namespace sfumato
