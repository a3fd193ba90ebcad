#pragma once

#include <string>

#include "scan/explorer.h"
#include "shot/scans.h"

namespace sfumato {

// What the exploration of entry `index` asks of the solvers. Refuses a source outside the scan.
DiffusionSettings diffusion_settings(const SceneDocument& document, std::size_t index, const VolumeModel& volume,
                                     int frame, const LoadedScan& scan, Lease& lease);

// Steps or solves, and re-injects, until the light is as the model asks. Returns false if it was stopped first.
bool run_exploration(Explorer& explorer, const ExplorationModel& model, const Explorer::KeepGoing& keep_going = {});

StructureColors colors_of(const ExplorationModel& model);

// A structure at one moment, as much as pictures need of it.
struct Explored {
  Explored(const Explorer& explorer, const ExplorationModel& model);

  std::shared_ptr<const Mesh> surface;
  std::vector<LitVoxel> voxels;
};

struct LoadedExplored {
  std::shared_ptr<const Explored> explored;
  std::string key;
};

// That of the entry's snapshot, if something still holds it; and otherwise the result of running its settings.
LoadedExplored load_explored(const SceneDocument& document, std::size_t index, const VolumeModel& volume, int frame,
                             Lease& lease);

// Returns a name for the `snapshot` key, which is good for as long as the structure is held.
std::string name_snapshot(const std::shared_ptr<const Explored>& explored);

}  // namespace sfumato
