#include "scene/scan_model.h"

#include <array>

#include "scan/presets.h"

namespace sfumato {
namespace {

constexpr std::string_view kFitted = "fitted to the data";
constexpr std::string_view kScanUnits = "the scan's units";
constexpr Range kShare{0, 1};
constexpr Column kRed{"r", at_least(0)};
constexpr Column kGreen{"g", at_least(0)};
constexpr Column kBlue{"b", at_least(0)};

// As radiologists set them, in Hounsfield units.
constexpr std::array<std::string_view, 6> kWindowNames{"brain", "soft-tissue", "liver", "lung", "bone", "angiography"};
constexpr std::array<GreyWindow, kWindowNames.size()> kWindows{
    {{40, 80}, {40, 400}, {60, 160}, {-600, 1500}, {400, 1800}, {300, 600}}};

}  // namespace

static void declare(Options& o, RawModel& raw) {
  o.vector({.key = "size",
            .help = "X runs fastest in the file.",
            .unit = "voxels",
            .range = {1, kMaxScanSide},
            .required = true},
           raw.size);
  o.require(floor_to_int(raw.size).as<double>() == raw.size, "size", "it counts voxels; give whole numbers");
  o.choice({.key = "type", .help = "What each voxel is."},
           {"uint8", "int8", "uint16", "int16", "uint32", "int32", "float32", "float64"}, raw.type);
  o.choice({.key = "endian", .help = "The order of a voxel's bytes."}, {"little", "big"}, raw.endian);
  o.number({.key = "header_bytes", .help = "What to skip before the first voxel.", .range = {0, 1e15}},
           raw.header_bytes);
  o.require(std::floor(raw.header_bytes) == raw.header_bytes, "header_bytes", "it counts bytes; give a whole number");
}

static void declare(Options& o, TransferModel& transfer) {
  o.rows({.key = "points",
          .help = "By rising value. Linear between, and held beyond the ends; two of one value make a step.",
          .range = {1, 65536},
          .left_out = kFitted},
         {{.name = "value", .rises = true}, kRed, kGreen, kBlue, {"opacity", kShare}}, transfer.points);
  o.number({.key = "unit_distance",
            .help = "The thickness that has a point's opacity.",
            .unit = "world units",
            .range = at_least(1e-12),
            .left_out = "1, or fitted with the points"},
           transfer.unit_distance);
  o.rows({.key = "gradient_opacity",
          .help = "Multiplies the extinction by a function of the gradient, in the scan's units for each world unit.",
          .range = {0, 65536},
          .left_out = "1 everywhere"},
         {{.name = "magnitude", .rises = true}, {"factor", kShare}}, transfer.gradient_opacity);
}

static void declare(Options& o, FinishModel& finish) {
  constexpr Range kFactor{0, 100};
  o.number({.key = "ambient",
            .help = "Multiplies the scene's ambient light.",
            .range = kFactor,
            .left_out = "the transfer file's, or 1"},
           finish.ambient);
  o.number({.key = "diffuse",
            .help = "At 1, a surface is as bright as a mesh of its colour.",
            .range = kFactor,
            .left_out = "the transfer file's, or 1"},
           finish.diffuse);
  o.number({.key = "specular",
            .help = "The brightness of highlights, relative to matte white.",
            .range = kFactor,
            .left_out = "the transfer file's, or 0.25"},
           finish.specular);
  o.number({.key = "shininess",
            .help = "The Blinn-Phong exponent: higher makes highlights smaller.",
            .range = {1, 1000},
            .left_out = "the transfer file's, or 40"},
           finish.shininess);
}

static void declare(Options& o, SliceModel& slice) {
  const bool orthogonal =
      o.choice({.key = "axis", .help = "Across X, Y or Z of patient space.", .left_out = "the slice is oblique"},
               {"sagittal", "coronal", "axial"}, slice.axis);
  o.number({.key = "position",
            .help = "Along that axis, in patient space.",
            .unit = "mm",
            .left_out = "the middle",
            .only = {orthogonal, "a slice with an `axis`"}},
           slice.position);
  const Only oblique{!orthogonal, "a slice without an `axis`"};
  o.vector(
      {.key = "point", .help = "Any point of the slice.", .unit = "world units", .required = true, .only = oblique},
      slice.oblique.point);
  o.vector({.key = "normal", .help = "Across the slice.", .required = true, .only = oblique}, slice.oblique.normal);
  o.require(has_length(slice.oblique.normal), "normal", "it is zero; give a direction, such as [0, 0, 1]");
}

static void declare(Options& o, LabelsModel& labels) {
  o.file({.key = "file",
          .help = "A label map that colours the scan. Its grid may differ.",
          .left_out = "in the `labels` mode, the entry's own file"},
         labels.file);
  o.rows(
      {.key = "colors",
       .help = "Opacity 0 hides a label. Over a scan, both multiply the transfer function's, and label 0 is the rest.",
       .range = {0, 65536},
       .left_out = "a distinct colour for each"},
      {{.name = "label", .range = {0, 2e9}, .whole = true}, kRed, kGreen, kBlue, {"opacity", kShare}}, labels.colors);
  o.number({.key = "opacity", .help = "Of the labels that `colors` does not list.", .range = kShare}, labels.opacity);
}

static void declare_source(Options& o, ScanModel& scan, const Only& only) {
  o.integer({.key = "series",
             .help = "Which series or phase of a DICOM folder, as they are listed.",
             .range = {1, 1e6},
             .left_out = "the largest",
             .only = only},
            scan.series);
  o.group({.key = "raw", .help = "The layout of a file without a header.", .only = only}, scan.raw);
  o.scale({.key = "spacing",
           .help = "Replaces the size of the file's voxels.",
           .unit = "mm",
           .range = {1e-9, 1e9},
           .left_out = "the file's",
           .only = only},
          scan.spacing);
}

static void declare_greys(Options& o, ScanModel& scan, const Only& only) {
  std::optional<NumberOrWord> window;
  o.number_or_word(
      {.key = "window",
       .help = "The range of values from black to white, in slices and projections. A name sets `level` too.",
       .unit = kScanUnits,
       .range = above(0),
       .left_out = kFitted,
       .only = only},
      kWindowNames, window);
  o.number({.key = "level", .help = "The middle of the window.", .unit = kScanUnits, .left_out = kFitted, .only = only},
           scan.level);
  if (window) scan.window = window->number.value_or(kWindows.at(window->word).width);
  if (window && !window->number && !scan.level) scan.level = kWindows.at(window->word).level;
  o.list({.key = "slices",
          .help = "Opaque planes of greys, in any mode.",
          .range = {0, 16},
          .left_out = "in the `slices` mode, three through the middle",
          .only = only},
         scan.slices);
}

void declare_scan_keys(Options& o, ScanModel& scan, bool is_scan) {
  const Only only{is_scan, "a scan"};
  declare_source(o, scan, only);
  o.choice(
      {.key = "mode",
       .help = "Through the transfer function; as one surface; as a projection; as slices alone; or as a label map.",
       .left_out = "`volume`; without a `transfer`, what an `isovalue` or a label map calls for",
       .only = only},
      {"volume", "isosurface", "maximum", "minimum", "average", "slices", "labels"}, scan.mode);
  o.file_or_group(
      {.key = "transfer",
       .help = "The colour and opacity of each value: a preset, points, or a file of 3D Slicer or ParaView. "
               "`presets.xml#CT-Bone` names one of several.",
       .left_out = "a preset that suits the data",
       .only = only},
      kPresetNames, scan.transfer_name, scan.transfer);
  o.choice({.key = "shading",
            .help = "Glowing in its own colour; lit as a surface; or that with shadows and ambient occlusion.",
            .left_out = "`shadows`, unless a transfer file turns shading off",
            .only = only},
           {"none", "gradient", "shadows"}, scan.shading);
  o.group({.key = "finish", .help = "How a shaded scan answers light.", .only = only}, scan.finish);
  o.number({.key = "isovalue",
            .help = "Where the isosurface lies.",
            .unit = kScanUnits,
            .left_out = "`level`, or else fitted",
            .only = only},
           scan.isovalue);
  if (!scan.mode && scan.isovalue && !scan.transfer && !scan.transfer_name) scan.mode = ScanView::kIsosurface;
  o.color({.key = "color", .help = "Of the isosurface.", .only = only}, scan.color);
  declare_greys(o, scan, only);
  o.group({.key = "crop", .help = "Keeps only what is in this box of patient space.", .unit = "mm", .only = only},
          scan.crop);
  o.list({.key = "clip", .help = "Planes that cut the scan open.", .range = {0, 16}, .only = only}, scan.clips);
  o.group({.key = "exploration", .help = "A structure found by letting light diffuse in it.", .only = only},
          scan.exploration);

  std::optional<std::string> label_file;
  o.file_or_group(
      {.key = "labels", .help = "A label map over the scan, or the colours of the `labels` mode.", .only = only}, {},
      label_file, scan.labels);
  if (label_file) scan.labels = {.file = label_file};
  o.require(scan.mode != ScanView::kLabels || !scan.has_label_file(), "labels",
            "in the \"labels\" mode the entry's own file is the label map; remove this file, or choose another mode");
  o.require(!scan.labels || scan.labels->file || scan.mode.value_or(ScanView::kLabels) == ScanView::kLabels, "labels",
            "\"file\" is missing; name a label map, or set \"mode\" to \"labels\"");
}

}  // namespace sfumato
