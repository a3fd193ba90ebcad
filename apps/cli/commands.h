#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "sfumato/render_options.h"
#include "sfumato/scene.h"

namespace sfumato::cli {

enum ExitStatus { kDone = 0, kFailed = 1, kBadInput = 2 };

// What `render`, `explore` and `bench` have in common.
struct SceneArguments {
  std::vector<std::string> inputs;
  std::optional<std::string> size;
  std::optional<int> turntable;
  std::vector<std::string> changes;
  std::string quality = "final";
  int threads = 0;
};

struct RenderArguments {
  SceneArguments scene;
  std::optional<std::string> output;
  std::optional<std::string> frames;
  std::optional<std::string> region;
  std::optional<std::string> save_scene;
  std::optional<std::string> stats;
  bool skip_existing = false;
  bool deep = false;
  bool quiet = false;
};

struct ExploreArguments {
  SceneArguments scene;
  std::vector<std::string> seeds, seed_voxels, blocks, block_voxels;
  std::optional<std::string> range;
  std::optional<std::string> mask, fluence, mesh, picture;
  std::optional<std::string> save, resume, stats;
  bool quiet = false;
};

struct BenchArguments {
  SceneArguments scene;
  std::optional<std::string> output;
  int repeats = 15;
  bool json = false;
};

struct CompareArguments {
  std::string picture;
  std::string reference;
  std::optional<std::string> difference;
  bool json = false;
};

ExitStatus run_render(const RenderArguments& arguments);
void run_explore(const ExploreArguments& arguments);
[[noreturn]] void run_view(const std::vector<std::string>& inputs);
void run_bench(const BenchArguments& arguments);
void run_compare(const CompareArguments& arguments);

}  // namespace sfumato::cli
