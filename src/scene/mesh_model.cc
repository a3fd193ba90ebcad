#include "scene/mesh_model.h"

#include "surface/style.h"

namespace sfumato {

namespace {

constexpr Range kUnitRange{0, 1};
constexpr std::string_view kOfHeight = "of the picture's height";

}  // namespace

static void declare(Options& o, ProceduralMeshModel& procedural) {
  o.text({.key = "shape", .help = "One of the shapes that the demos use.", .required = true}, procedural.shape);
}

static void declare(Options& o, TintPointsModel& tint) {
  o.rows({.key = "points",
          .help = "What the shaded colour is multiplied by, from κ = −1 on ridges to 1 in grooves. Linear between.",
          .range = {1, 256},
          .required = true},
         {{.name = "κ", .range = {-1, 1}, .rises = true}, {"r", at_least(0)}, {"g", at_least(0)}, {"b", at_least(0)}},
         tint.points);
}

static void declare(Options& o, OpacityPointsModel& opacity) {
  o.rows({.key = "points",
          .help = "`bend` is the size of κ, and `depth` runs from 0 at the front to 1 at the back. A `value` of 0 is "
                  "clear, 1 is opaque, and 0.5 leaves `opacity` as it is. The points of one depth make a curve, and "
                  "the function is linear along and between the curves.",
          .range = {1, 1024},
          .required = true},
         {{"bend", kUnitRange}, {"depth", kUnitRange}, {"value", kUnitRange}}, opacity.points);
}

static void declare(Options& o, CurvatureModel& curvature) {
  o.file_or_group({.key = "color",
                   .help = "How curvature changes the colour: a preset, points, or a picture with ridges on the left "
                           "and grooves on the right, in which middle grey changes nothing.",
                   .left_out = "`relief`"},
                  kTintPresets, curvature.color_name, curvature.color);
  o.file_or_group({.key = "opacity",
                   .help = "How curvature and depth change the opacity: a preset, points, or a picture with flat on "
                           "the left and the front at the bottom, in which black is clear and white is opaque.",
                   .left_out = "`gradual`"},
                  kOpacityPresets, curvature.opacity_name, curvature.opacity);
  o.number({.key = "radius",
            .help = "A rod of this radius has κ = −0.76. A larger one brings out gentler shapes.",
            .unit = kOfHeight,
            .range = {1e-4, 10}},
           curvature.radius);
  o.choice({.key = "search",
            .help = "Where a fragment's neighbours are looked for. `all` gives the same picture more slowly."},
           {"buckets", "all"}, curvature.search);
}

static void declare(Options& o, LinesModel& lines) {
  o.color({.key = "color", .help = "Unlit."}, lines.color);
  o.number({.key = "width",
            .help = "Of a contour. Rims and demarcating curves are at most two pixels wide.",
            .unit = kOfHeight,
            .range = {0, 0.1}},
           lines.width);
}

static void declare(Options& o, GoochModel& gooch) {
  o.color({.key = "cool", .help = "Added where the surface faces away from the strongest light."}, gooch.cool);
  o.color({.key = "warm", .help = "Added where it faces that light."}, gooch.warm);
}

void declare_style_keys(Options& o, StyleModel& style) {
  o.number({.key = "opacity",
            .help = "Each layer lets 1 − this through, to the camera and from the lights.",
            .range = kUnitRange,
            .left_out = "the file's, or 1"},
           style.opacity);
  o.choice(
      {.key = "style",
       .help = "`lit` is two-sided, and matte unless a glTF material says otherwise. `flat` shows the colour as it "
               "is. The others bring out the shape of every layer."},
      {"lit", "flat", "curvature", "gooch", "radiance_scaling", "contours", "demarcating_curves"}, style.style);
  o.group({.key = "curvature",
           .help = "For the `curvature` style. `radius` serves `radiance_scaling` and `demarcating_curves` too."},
          style.curvature);
  o.group({.key = "lines", .help = "For the `contours` and `demarcating_curves` styles."}, style.lines);
  o.group({.key = "gooch", .help = "For the `gooch` style."}, style.gooch);
  o.flag({.key = "ambient_occlusion", .help = "Lets the scene's meshes shade this one from the `ambient` light."},
         style.ambient_occlusion);
}

static void declare(Options& o, PartModel& part) {
  o.text(
      {.key = "name", .help = "As `info` lists it, or a pattern such as `*valve*`, in either case.", .required = true},
      part.name);
  constexpr std::string_view kInherited = "the mesh's";
  o.color({.key = "color", .help = "Replaces the colour and texture.", .left_out = kInherited}, part.color);
  o.number({.key = "opacity", .help = "Replaces the opacity.", .range = kUnitRange, .left_out = kInherited},
           part.opacity);
  o.flag({.key = "hidden", .help = "Leaves it out, with its shadow.", .left_out = "shown"}, part.hidden);
}

void declare(Options& o, MeshModel& mesh) {
  o.file({.key = "file", .help = "An OBJ, PLY, STL, glTF or GLB file, a scan with a `level`, or a frame pattern."},
         mesh.file);
  o.group({.key = "procedural", .help = "A built-in shape, in place of a file."}, mesh.procedural);
  o.require(mesh.file.has_value() != mesh.procedural.has_value(), "",
            "give exactly one of \"file\" and \"procedural\"");
  o.number({.key = "level",
            .help = "Makes the mesh the surface at which a scan has this value.",
            .unit = "the scan's units",
            .only = {mesh.file.has_value(), "a file"}},
           mesh.level);
  ColorOrWord color;
  o.color_or_word(
      {.key = "color", .help = "Replaces the file's colours and textures. `parts` gives each part its own."},
      {"file", "parts"}, color);
  mesh.color = color.color;
  mesh.color_by_part = !color.color && color.word == 1;
  declare_style_keys(o, mesh.look);
  o.list({.key = "parts", .help = "Changes to some of the parts. Later ones override earlier ones."}, mesh.parts);
  o.list({.key = "clip", .help = "Planes of the world that cut the mesh open.", .range = {0, 16}}, mesh.clips);
  o.flag({.key = "caps", .help = "Closes the parts that `clip` cuts, where they were closed."}, mesh.caps);
  o.flag(
      {.key = "holdout",
       .help =
           "Hides and shadows like any solid, whatever its opacity, but leaves a hole in the picture for compositing."},
      mesh.holdout);
  o.group({.key = "transform", .help = "Places the mesh."}, mesh.transform);
}

}  // namespace sfumato
