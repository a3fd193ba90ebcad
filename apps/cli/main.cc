#include <fmt/core.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <new>

#include "blender_pipe.h"
#include "commands.h"
#include "process.h"
#include "sfumato/error.h"
#include "sfumato/renderer.h"
#include "terminal.h"

namespace sfumato::cli {
namespace {

constexpr const char* kExamples = R"(Examples:
  sfumato render demo:cloud                 a picture with no files: cloud.png
  sfumato render cloud.vdb -o cloud.exr     framed and lit for you
  sfumato render chest/                     a scan: DICOM, NIfTI, NRRD and more
  sfumato explore chest/ --seed -7,-16,198 -o airway.nii.gz
  sfumato render --help                     the options of one command

Exit status: 0 done, 2 bad usage or input, 1 anything else, 130 interrupted.)";

constexpr const char* kRenderExamples = R"(Examples:
  sfumato render cloud.vdb --quality preview --save-scene cloud.json
  sfumato render cloud.json --set 'lights.0.direction=[1,-1,0]' -o cloud.exr
  sfumato render 'smoke.####.vdb' --frames 1-100 -o 'out/smoke.####.exr' --skip-existing
  sfumato render demo:fire --turntable 48 --size 640x360
  sfumato render head.nii.gz --set volumes.0.mode=maximum

Built-in scenes: demo:cloud, demo:fire, demo:shafts, demo:city, demo:phantom.)";

constexpr const char* kExploreExamples = R"(Examples:
  sfumato explore demo:phantom --seed 10,2,112 --set threshold=1.5e-4 --picture aorta.png
  sfumato explore chest/ --seed -7,-16,198 -o airway.nii.gz --mesh airway.stl --save airway.json
  sfumato explore --resume airway.json --block 21,4,150 --set threshold=1e-4 -o airway.nii.gz

Points are in patient space (LPS, millimetres); voxels count from 0 in the file's own order.)";

constexpr const char* kBenchExamples = R"(Example:
  sfumato bench demo:cloud --size 1280x720 --quality preview)";

constexpr const char* kInputHelp = "A scene file, VDB volume, scan, mesh, frame pattern or demo:NAME";

CLI::Validator between(int least, int most) {
  return {[=](const std::string& text) {
            int value = 0;
            const bool good = CLI::detail::lexical_cast(text, value) && value >= least && value <= most;
            return good ? "" : fmt::format("\"{}\" is not a whole number from {} to {}", text, least, most);
          },
          ""};
}

void add_inputs(CLI::App& command, SceneArguments& arguments) {
  command.add_option("INPUT", arguments.inputs, kInputHelp)->required()->type_name("");
}

void add_scene_options(CLI::App& command, SceneArguments& arguments) {
  command.add_option("--size", arguments.size, "The picture's size in pixels")->type_name("WxH");
  command.add_option("--quality", arguments.quality, "draft, preview, final (the default) or reference")
      ->type_name("Q");
  command.add_option("--set", arguments.changes, "Change a key of the scene; VALUE is JSON or plain text")
      ->type_name("PATH=VALUE")
      ->allow_extra_args(false)
      ->take_all();
  command.add_option("--threads", arguments.threads, "Use at most N threads; 0, the default, is every core")
      ->type_name("N")
      ->check(between(0, 4096));
}

void add_render(CLI::App& app, RenderArguments& arguments, ExitStatus& status) {
  CLI::App& command = *app.add_subcommand("render", "Render a picture or a sequence")->footer(kRenderExamples);
  command.add_option("-o,--output", arguments.output, "An .exr or .png; #### is the frame. Default: the input's name")
      ->type_name("FILE");
  add_inputs(command, arguments.scene);
  add_scene_options(command, arguments.scene);
  command.add_option("--frames", arguments.frames, "Such as 7, 1-100, -10--5 or 1-100x5. Default: the whole shot")
      ->type_name("A-B");
  command.add_option("--turntable", arguments.scene.turntable, "Circle the scene once in N frames")
      ->type_name("N")
      ->check(between(1, 100'000));
  command.add_option("--region", arguments.region, "Render only this part of the picture, from its top left")
      ->type_name("X,Y,W,H");
  command.add_flag("--skip-existing", arguments.skip_existing, "Leave the frames that are already there");
  command.add_flag("--deep", arguments.deep, "Write deep EXR");
  command
      .add_option("--save-scene", arguments.save_scene, "Write the scene, with its fitted camera and lights, to edit")
      ->type_name("FILE");
  command.add_option("--stats", arguments.stats, "Write times and memory as JSON")->type_name("FILE");
  command.add_flag("-q,--quiet", arguments.quiet, "Print only warnings and errors");
  command.callback([&] { status = run_render(arguments); });
}

void add_explore(CLI::App& app, ExploreArguments& arguments) {
  CLI::App& command = *app.add_subcommand("explore", "Pull one structure out of a scan, from a point inside it")
                           ->footer(kExploreExamples);
  const auto add_points = [&](const char* name, std::vector<std::string>& points, const char* form, const char* help) {
    command.add_option(name, points, help)->type_name(form)->allow_extra_args(false)->take_all();
  };
  const auto add_file = [&](const char* name, std::optional<std::string>& path, const char* help) {
    command.add_option(name, path, help)->type_name("FILE");
  };
  command.add_option("SCAN", arguments.scene.inputs, "A scan, a DICOM folder, or a scene that holds one")
      ->type_name("");
  add_points("--seed", arguments.seeds, "X,Y,Z", "A point inside the structure; give as many as you like");
  add_points("--seed-voxel", arguments.seed_voxels, "I,J,K", "The same, as a voxel");
  add_points("--block", arguments.blocks, "X,Y,Z", "A point at a leak, to plug it");
  add_points("--block-voxel", arguments.block_voxels, "I,J,K", "The same, as a voxel");
  command.add_option("--range", arguments.range, "The values that conduct light. Default: those like the seeds'")
      ->type_name("LOW,HIGH");
  add_file("-o,--output", arguments.mask, "Write the mask: .nii.gz, .nii or .nrrd");
  add_file("--fluence", arguments.fluence, "Write the light in each voxel, likewise");
  add_file("--mesh", arguments.mesh, "Write the surface: .stl, .ply or .obj");
  add_file("--picture", arguments.picture, "Render the structure inside the faded scan: .png or .exr");
  add_file("--save", arguments.save, "Write the sources and settings, as a scene");
  add_file("--resume", arguments.resume, "Start from what was saved");
  add_scene_options(command, arguments.scene);
  command.get_option("--set")->description("Change a key of the exploration, such as threshold, or of the scene");
  add_file("--stats", arguments.stats, "Write the volume, times and memory as JSON");
  command.add_flag("-q,--quiet", arguments.quiet, "Print only warnings and errors");
  command.callback([&] { run_explore(arguments); });
}

void add_view(CLI::App& app, std::vector<std::string>& inputs) {
  CLI::App& command = *app.add_subcommand("view", "Open a window to look round a scene and change it");
  command.add_option("INPUT", inputs, kInputHelp)->type_name("");
  command.callback([&] { run_view(inputs); });
}

struct InfoArguments {
  std::string input;
  bool json = false;
};

void add_info(CLI::App& app, InfoArguments& arguments) {
  CLI::App& command = *app.add_subcommand("info", "Say what a file holds");
  command.add_option("INPUT", arguments.input, "A VDB volume, scan, mesh or scene")->required()->type_name("");
  command.add_flag("--json", arguments.json, "Print JSON");
  command.callback([&] { print_result(describe_input(arguments.input, arguments.json)); });
}

void add_compare(CLI::App& app, CompareArguments& arguments) {
  CLI::App& command = *app.add_subcommand("compare", "Score a picture against a reference: PSNR, SSIM, largest error");
  command.add_option("PICTURE", arguments.picture, "An EXR or PNG file")->required()->type_name("");
  command.add_option("REFERENCE", arguments.reference, "Another, of the same size")->required()->type_name("");
  command.add_option("--diff", arguments.difference, "Write the difference as a picture")->type_name("FILE");
  command.add_flag("--json", arguments.json, "Print JSON");
  command.callback([&] { run_compare(arguments); });
}

void add_bench(CLI::App& app, BenchArguments& arguments) {
  CLI::App& command =
      *app.add_subcommand("bench", "Time frames with the camera moving, then the lights")->footer(kBenchExamples);
  add_inputs(command, arguments.scene);
  add_scene_options(command, arguments.scene);
  command.add_option("--repeats", arguments.repeats, "Frames to time for each motion. Default: 15")
      ->type_name("N")
      ->check(between(1, 100));
  command.add_option("-o,--output", arguments.output, "Save the orbit's last frame, the scene's own view")
      ->type_name("FILE");
  command.add_flag("--json", arguments.json, "Print JSON");
  command.callback([&] { run_bench(arguments); });
}

ExitStatus run(int argc, char** argv) {
  CLI::App app("Sfumato renders clouds, smoke, fire, light shafts, scans and see-through meshes on the CPU.",
               "sfumato");
  app.set_version_flag("--version", fmt::format("sfumato {}", version()), "Print the version and exit");
  app.require_subcommand(0, 1);
  app.option_defaults()->take_last();

  ExitStatus status = kDone;
  RenderArguments render;
  std::vector<std::string> viewed;
  ExploreArguments explore;
  InfoArguments info;
  CompareArguments compare;
  BenchArguments bench;
  add_render(app, render, status);
  add_view(app, viewed);
  add_explore(app, explore);
  add_info(app, info);
  add_compare(app, compare);
  add_bench(app, bench);
  app.add_subcommand("schema", "Print the JSON schema of scene files, for editors")->callback([] {
    print_result(scene_schema());
  });
  app.add_subcommand("blender-pipe")->group("")->callback(run_blender_pipe);  // Private to the add-on, so hidden.
  app.footer(kExamples);                                                      // Last, or the commands would inherit it.

  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return kDone;
  } catch (const CLI::ParseError& error) {
    const std::string command = app.get_subcommands().empty() ? "" : app.get_subcommands()[0]->get_name() + " ";
    throw InputError(fmt::format("{}; see `sfumato {}--help`", error.what(), command));
  }
  if (!app.get_subcommands().empty()) return status;
  fmt::print(stderr, "{}", app.help());
  return kBadInput;
}

}  // namespace
}  // namespace sfumato::cli

int main(int argc, char** argv) {
  namespace cli = sfumato::cli;
  cli::handle_signals();
  try {
    return cli::run(argc, argv);
  } catch (const sfumato::InputError& error) {
    cli::print_error(error.what());
    return cli::kBadInput;
  } catch (const std::bad_alloc&) {
    cli::print_error("out of memory; try a smaller picture or a lower quality");
  } catch (const std::exception& error) {
    cli::print_error(error.what());
  }
  return cli::kFailed;
}
