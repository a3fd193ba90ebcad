#include "scene/exploration_model.h"

namespace sfumato {

namespace {

constexpr std::string_view kScanUnits = "the scan's units";
constexpr std::string_view kFitted = "fitted round the seeds";
constexpr int kPeronaMalikSteps = 2000;

}  // namespace

struct ValueRangeModel {
  double low = 0, high = 0;
};

static void declare(Options& o, ValueRangeModel& range) {
  o.number({.key = "low", .help = "The least value.", .unit = kScanUnits, .required = true}, range.low);
  o.number({.key = "high", .help = "The greatest value.", .unit = kScanUnits, .required = true}, range.high);
  o.require(range.low <= range.high, "", "it runs backward; put the lower value first");
}

static void declare(Options& o, SourceModel& source) {
  o.vector({.key = "position", .help = "A point of patient space.", .unit = "mm"}, source.position);
  o.vector({.key = "voxel", .help = "A voxel, counted from 0 in the file's own order."}, source.voxel);
  o.rows({.key = "stroke", .help = "A line painted through points of patient space.", .unit = "mm", .range = {1, 1e5}},
         {{"x"}, {"y"}, {"z"}}, source.stroke);
  o.require((source.position ? 1 : 0) + (source.voxel ? 1 : 0) + (source.stroke.empty() ? 0 : 1) == 1, "",
            R"(give exactly one of "position", "voxel" and "stroke")");
  o.number({.key = "radius",
            .help = "Of the ball or the brush.",
            .unit = "mm",
            .range = at_least(0),
            .left_out = "a seed is one voxel thick, and a block plugs the narrowest channel beside it"},
           source.radius);
  o.number({.key = "strength",
            .help = "The power that a seed gives, or that a block takes away.",
            .range = {1e-9, 1e6},
            .left_out = "1 for a seed; for a block, what holds the fluence there at 0"},
           source.strength);
}

static void declare_mapping(Options& o, DiffusionMedium& medium, Mapping usual) {
  std::optional<ValueRangeModel> range;
  std::optional<Mapping> mapping;
  o.group({.key = "range", .help = "The values that conduct.", .left_out = "those like the seeds'"}, range);
  o.choice({.key = "mapping",
            .help = "What β comes from: the values round the seeds, `range`, the opacity of the scan's `transfer`, the "
                    "gradient of the values, or the gradient of that opacity.",
            .left_out = "`range` if there is one, `gradient` for `perona_malik`, and otherwise `seeds`"},
           {"seeds", "range", "transfer", "gradient", "transfer_gradient"}, mapping);
  medium.mapping = mapping.value_or(range ? Mapping::kRange : usual);
  o.require(range || medium.mapping != Mapping::kRange, "mapping",
            "\"range\" is missing; give its low and high values");
  medium.low = range.value_or(ValueRangeModel{}).low;
  medium.high = range.value_or(ValueRangeModel{}).high;
  o.flag({.key = "complement", .help = "Takes 1 − β for β."}, medium.complement);
  o.number({.key = "blur",
            .help = "The standard deviation of a Gaussian over the scan, which evens out noise and closes pinholes.",
            .unit = "mm",
            .range = at_least(0),
            .left_out = "0.8 of a voxel, or more in a noisy scan"},
           medium.blur);
  o.number({.key = "width",
            .help = "How far from the seeds' value, or beyond `range`, β falls to 1/e.",
            .unit = kScanUnits,
            .range = above(0),
            .left_out = kFitted},
           medium.width);
  o.choice({.key = "flux", .help = "How β falls with the gradient g: exp(−(g/σ)²), or 1 / (1 + (g/σ)²)."},
           {"exponential", "rational"}, medium.flux);
  o.number({.key = "sensitivity",
            .help = "That σ.",
            .unit = "the scan's units, or opacity, per mm",
            .range = above(0),
            .left_out = kFitted},
           medium.sensitivity);
}

static void declare_absorption(Options& o, DiffusionMedium& medium, const Only& only) {
  o.number({.key = "absorption",
            .help = "Times 1 − β. Less lets the light go further, and leak more.",
            .unit = "per mm²",
            .range = at_least(0),
            .left_out = "0.012 over the square of the voxel's size",
            .only = only,
            .excludes = "albedo"},
           medium.absorption);
  o.number({.key = "albedo",
            .help = "Makes the absorption (1 − albedo) / (3 β), over the square of the voxel's size.",
            .range = {0, 1},
            .left_out = "`absorption` is used",
            .only = only},
           medium.albedo);
  o.number({.key = "haze",
            .help = "Absorbs whatever β is, so that a large cavity stays dark.",
            .unit = "per mm²",
            .range = at_least(0),
            .left_out = "a hundredth of `absorption`, up to that of its default",
            .only = only},
           medium.haze);
}

void declare(Options& o, ExplorationModel& exploration) {
  o.list({.key = "seeds", .help = "Sources of light, inside the structure."}, exploration.seeds);
  o.list({.key = "blocks", .help = "Negative sources, which plug leaks."}, exploration.blocks);
  DiffusionMethod method{};
  o.choice(
      {.key = "method", .help = "`perona_malik` absorbs nothing, so in the end it floods: it is stopped by `steps`."},
      {"selective", "perona_malik"}, method);
  const bool selective = method == DiffusionMethod::kSelective;
  declare_mapping(o, exploration.medium, selective ? Mapping::kSeeds : Mapping::kGradient);
  declare_absorption(o, exploration.medium, {selective, "the `selective` method"});
  o.integer({.key = "steps",
             .help = "Stops the light after this many steps of time.",
             .range = {0, 1e7},
             .left_out = "the steady state, or 2000 for `perona_malik`"},
            exploration.steps);
  if (!selective) {
    exploration.medium.absorption = 0;
    exploration.steps = exploration.steps.value_or(kPeronaMalikSteps);
  }
  o.integer({.key = "reinjections",
             .help = "How many times the structure found becomes a source, and the light spreads again.",
             .range = {0, 100}},
            exploration.reinjections);
  o.number({.key = "threshold",
            .help = "The least fluence in the structure, as a fraction of the peak.",
            .range = {1e-9, 1},
            .left_out = "where the structure's volume stands still"},
           exploration.threshold);
  o.color_or_word({.key = "color", .help = "By the light's strength, by its direction, or plain."},
                  {"fluence", "irradiance"}, exploration.color);
  o.number({.key = "surroundings",
            .help = "Multiplies the scan's extinction. 0 shows the structure alone.",
            .range = {0, 1},
            .left_out = "enough to leave a ghost"},
           exploration.surroundings);
  declare_style_keys(o, exploration.look);
  o.text({.key = "snapshot",
          .help = "Set by the library, to show light that is still spreading. It means nothing in another process.",
          .left_out = "the settings are run"},
         exploration.snapshot);
}

}  // namespace sfumato
