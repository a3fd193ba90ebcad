#include "scene/volume_model.h"

#include "core/files.h"

namespace sfumato {

namespace {

constexpr std::string_view kFitted = "fitted to the data";
constexpr std::string_view kSigmaUnit = "per world unit at density 1";

}  // namespace

static void declare(Options& o, ProceduralVolumeModel& procedural) {
  o.text({.key = "shape", .help = "`cloud`, `fire`, or the scan `phantom`.", .required = true}, procedural.shape);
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

static void declare(Options& o, SecondLobe& lobe) {
  lobe = {.anisotropy = 0.9, .weight = 0.4};
  o.number({.key = "anisotropy", .help = "The g of this lobe.", .range = strictly_between(-1, 1)}, lobe.anisotropy);
  o.number({.key = "weight", .help = "Its share of the scattered light.", .range = {0, 1}}, lobe.weight);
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

void declare(Options& o, VolumeModel& volume) {
  o.file(
      {.key = "file",
       .help = "A medium's OpenVDB file; a scan's file or DICOM folder; or a frame pattern such as `smoke.####.vdb`."},
      volume.file);
  o.group({.key = "box", .help = "Uniform fog of density 1, in place of a file."}, volume.box);
  o.group({.key = "procedural", .help = "A built-in shape, in place of a file."}, volume.procedural);
  o.require((volume.file ? 1 : 0) + (volume.box ? 1 : 0) + (volume.procedural ? 1 : 0) == 1, "",
            "give exactly one of \"file\", \"box\" and \"procedural\"");
  const bool is_scan = volume.file ? lowercase_extension(*volume.file) != ".vdb"
                                   : volume.procedural && volume.procedural->shape == "phantom";
  const Only medium{!is_scan, "a medium"};
  const Only gridded{!is_scan && !volume.box, "a medium with grids"};
  o.text({.key = "grid",
          .help = "The density grid. `density[1]` is the second of several that share a name.",
          .left_out = "`density`, or else the likeliest",
          .only = gridded},
         volume.grid);
  o.color({.key = "scattering",
           .help = "σs: how much light is scattered.",
           .unit = kSigmaUnit,
           .left_out = "0 if `absorption` is given, and otherwise fitted",
           .only = medium},
          volume.scattering);
  o.color({.key = "absorption",
           .help = "σa: how much light is absorbed.",
           .unit = kSigmaUnit,
           .left_out = "0 if `scattering` is given, and otherwise fitted",
           .only = medium},
          volume.absorption);
  o.number({.key = "anisotropy",
            .help = "The g of the Henyey-Greenstein phase function. Positive scatters forward.",
            .range = strictly_between(-1, 1),
            .only = medium},
           volume.anisotropy);
  o.group({.key = "second_lobe",
           .help = "Adds a lobe to the phase function. `{}` is the narrow forward one of water droplets, which gives a "
                   "back-lit cloud its silver lining.",
           .left_out = "none",
           .only = medium},
          volume.second_lobe);
  o.group({.key = "emission",
           .help = "Light that the volume gives off. It lights other things only with `multiple_scattering`.",
           .left_out = "none, except that a file with flames glows if both σ are fitted",
           .only = medium},
          volume.emission);
  o.require(!volume.box || !volume.emission || (!volume.emission->grid && !volume.emission->blackbody), "emission",
            "a box has no grids; give only \"color\"");
  o.choice({.key = "interpolation",
            .help = "Between voxels. `cubic` hides the lattice of a coarse grid seen close.",
            .only = gridded},
           {"linear", "cubic"}, volume.interpolation);
  o.group({.key = "velocity",
           .help = "What blurs the volume while `camera.shutter` is open.",
           .only = {!is_scan && volume.file, "a medium from a file"}},
          volume.velocity);
  declare_scan_keys(o, volume.scan.emplace(), is_scan);
  if (!is_scan) volume.scan.reset();
  o.group({.key = "transform", .help = "Places the volume. σ per world unit stays as it is."}, volume.transform);
}

}  // namespace sfumato
