#include "scan/explorer.h"

#include <utility>

#include "scan/source_voxels.h"
#include "scan/steady_solver.h"
#include "scan/structure.h"
#include "scan/structure_colors.h"

namespace sfumato {

using diffusion::Cell;
using diffusion::color_by_fluence;
using diffusion::color_by_irradiance;
using diffusion::Conductivity;
using diffusion::Emitter;
using diffusion::FluenceGrid;
using diffusion::is_within;
using diffusion::kBrickCells;
using diffusion::kFaceSteps;
using diffusion::source_voxels;
using diffusion::SteadySolver;
using diffusion::Structure;
using diffusion::VoxelSources;

namespace {

ScanLayout layout_like(const Scan& scan) {
  return {
      .size = scan.size(), .world_from_voxel = scan.layout().world_from_voxel, .anatomical = scan.layout().anatomical};
}

}  // namespace

struct Explorer::State {
  explicit State(std::shared_ptr<const Scan> given)
      : scan(std::move(given)),
        medium(std::make_shared<Conductivity>(*scan, settings.medium, settings.seeds)),
        grid(medium) {}

  void apply_sources() {
    VoxelSources all = sources;
    all.emitters.insert(all.emitters.end(), reinjected.begin(), reinjected.end());
    grid.set_sources(all);
    unsettle();
  }
  void darken() {
    solver.reset();
    grid = FluenceGrid(medium);
    steps = 0;
    apply_sources();
  }
  void unsettle() {
    solver.reset();
    structure.reset();
    steady = false;
  }
  const Structure& structure_at(std::optional<double> threshold) {
    if (structure && structure_threshold == threshold) return *structure;
    structure_threshold = threshold;
    return structure.emplace(grid, threshold);
  }
  // From the solvers' fluence to that of millimetres.
  [[nodiscard]] double scale() const {
    return std::pow(medium->unit_length(), 2) / std::abs(scan->layout().world_from_voxel.determinant());
  }

  std::shared_ptr<const Scan> scan;
  DiffusionSettings settings;
  std::shared_ptr<const Conductivity> medium;
  VoxelSources sources;
  std::vector<Emitter> reinjected;
  FluenceGrid grid;
  std::optional<SteadySolver> solver;  // While a solve is paused.
  std::optional<Structure> structure;
  std::optional<double> structure_threshold;
  bool steady = false;
  int steps = 0;
  int iterations = 0;
  int reinjections = 0;
};

Explorer::Explorer() = default;
Explorer::Explorer(std::shared_ptr<const Scan> scan) : state_(std::make_unique<State>(std::move(scan))) {}
Explorer::Explorer(Explorer&& other) noexcept = default;
Explorer& Explorer::operator=(Explorer&& other) noexcept = default;
Explorer::~Explorer() = default;

void Explorer::configure(const DiffusionSettings& settings) {
  State& s = *state_;
  if (settings == s.settings) return;
  const bool same_medium = settings.medium == s.settings.medium && settings.seeds == s.settings.seeds;
  const auto medium =
      same_medium ? s.medium : std::make_shared<const Conductivity>(*s.scan, settings.medium, settings.seeds);
  s.sources = source_voxels(*medium, settings);
  s.settings = settings;
  s.medium = medium;
  if (!same_medium) s.grid.set_medium(medium);
  s.apply_sources();
}

bool Explorer::step(int count, const KeepGoing& keep_going) {
  for (int i = 0; i < count; ++i) {
    if (keep_going && !keep_going()) return false;
    state_->unsettle();
    state_->grid.step();
    ++state_->steps;
  }
  return true;
}

bool Explorer::solve(const KeepGoing& keep_going) {
  State& s = *state_;
  if (s.steady) return true;
  if (!s.solver) {
    s.darken();
    s.solver.emplace(s.grid);
  }
  for (bool more = true; more; s.iterations = s.solver->iterations()) {
    if (keep_going && !keep_going()) return false;
    s.structure.reset();
    more = s.solver->advance();
  }
  s.solver.reset();
  s.steady = true;
  return true;
}

void Explorer::reinject(std::optional<double> threshold) {
  State& s = *state_;
  std::vector<Emitter> emitters;
  double sum = 0;
  state_->structure_at(threshold).for_each_voxel([&](Int3 voxel) {
    const float beta = s.grid.beta(s.grid.slots().cell_at(voxel));
    if (beta < 0.5F * s.grid.source_beta()) return;
    emitters.push_back({voxel, beta});
    sum += beta;
  });
  double power = 0;
  for (const DiffusionSource& seed : s.settings.seeds) power += seed.strength.value_or(1);
  for (Emitter& emitter : emitters) emitter.power *= static_cast<float>(power / sum);
  s.reinjected = std::move(emitters);
  ++s.reinjections;
  s.apply_sources();
}

void Explorer::reset() {
  state_->reinjected.clear();
  state_->iterations = state_->reinjections = 0;
  state_->darken();
}

const Scan& Explorer::scan() const { return *state_->scan; }
bool Explorer::is_steady() const { return state_->steady; }
int Explorer::steps() const { return state_->steps; }
int Explorer::iterations() const { return state_->iterations; }
int Explorer::reinjections() const { return state_->reinjections; }
std::size_t Explorer::bytes() const { return state_->grid.bytes(); }
std::size_t Explorer::voxels_reached() const { return std::size_t{kBrickCells} * (state_->grid.slots().count() - 1); }

double Explorer::time() const {
  return std::pow(state_->medium->unit_length(), 2) * state_->medium->coefficients().time_step() * state_->steps;
}

double Explorer::peak_fluence() const { return state_->scale() * state_->grid.peak(); }

double Explorer::fluence_at(Int3 voxel) const {
  return state_->scale() * state_->grid.fluence()[state_->grid.slots().cell_at(voxel)];
}

Scan Explorer::fluence() const {
  const ScanLayout layout = layout_like(scan());
  const FluenceGrid& grid = state_->grid;
  const auto scale = static_cast<float>(state_->scale());
  // Without a negative source, anything below 0 is the solver's error, far under the faintest light.
  const bool is_signed = std::ranges::any_of(state_->sources.emitters, [](const Emitter& e) { return e.power < 0; });
  auto values = std::make_unique<float[]>(layout.voxel_count());
  grid.for_each_slot([&](int slot) {
    for (Cell cell{slot, 0}; cell.index < kBrickCells; ++cell.index) {
      const Int3 voxel = grid.slots().voxel(cell);
      const float value = scale * grid.fluence()[cell];
      if (is_within(voxel, layout.size) && (is_signed || value > 0)) values[layout.index_of(voxel)] = value;
    }
  });
  return {layout, std::move(values)};
}

StructureSize Explorer::size(std::optional<double> threshold) const {
  const Structure& found = state_->structure_at(threshold);
  return {found.threshold(), found.voxel_count(), found.millilitres()};
}

Scan Explorer::mask(std::optional<double> threshold) const {
  const ScanLayout layout = layout_like(scan());
  auto codes = std::make_unique<std::uint8_t[]>(layout.voxel_count());
  state_->structure_at(threshold).for_each_voxel([&](Int3 voxel) { codes[layout.index_of(voxel)] = 1; });
  return {layout, std::move(codes)};
}

std::vector<LitVoxel> Explorer::voxels(std::optional<double> threshold) const {
  const Structure& found = state_->structure_at(threshold);
  const FluenceGrid& grid = state_->grid;
  const float faintest = std::log(std::max(static_cast<float>(found.threshold()) * grid.peak(), 1e-30F));
  const float span = std::max(-std::log(static_cast<float>(found.threshold())), 1e-3F);
  std::vector<LitVoxel> voxels;
  voxels.reserve(found.voxel_count());
  found.for_each_voxel([&](Int3 voxel) {
    // The voxels out at the true edge are dark themselves.
    float fluence = 1e-30F;
    for (const Int3 step : kFaceSteps)
      fluence = std::max(fluence, grid.fluence()[grid.slots().cell_at(voxel + step * 2)]);
    fluence = std::max(fluence, grid.fluence()[grid.slots().cell_at(voxel)]);
    voxels.push_back({voxel, std::clamp((std::log(fluence) - faintest) / span, 0.0F, 1.0F)});
  });
  return voxels;
}

Mesh Explorer::surface(std::optional<double> threshold, StructureColors colors) const {
  const Structure& found = state_->structure_at(threshold);
  Mesh mesh = found.surface();
  for (MeshPart& part : mesh.parts) {
    part.name = "structure";
    if (colors == StructureColors::kFluence) color_by_fluence(part, state_->grid, found.threshold());
    if (colors == StructureColors::kIrradiance) color_by_irradiance(part, state_->grid);
  }
  return mesh;
}

}  // namespace sfumato
