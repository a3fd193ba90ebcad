#include "scan/fluence_grid.h"

#include <tbb/blocked_range.h>
#include <tbb/parallel_for.h>

#include <bitset>
#include <tuple>
#include <utility>

#include "simd/dispatch.h"

namespace sfumato::diffusion {

namespace {

constexpr int kStepsBetweenGrowth = 4;  // Light moves a cell a step at most, and a brick is 8.
constexpr int kSlotsPerTask = 16;

template <class Work>
void in_parallel(int first, int end, const Work& work) {
  tbb::parallel_for(tbb::blocked_range(first, end, kSlotsPerTask), [&](const tbb::blocked_range<int>& range) {
    const FlushDenormals flush;
    for (int i = range.begin(); i < range.end(); ++i) work(i);
  });
}

}  // namespace

FluenceGrid::FluenceGrid(std::shared_ptr<const Conductivity> medium)
    : medium_(std::move(medium)), slots_(medium_->scan().size()) {
  instruction_set();  // Applies SFUMATO_SIMD.
  fluence_.grow(1);
  resistances_.grow(1);
  std::fill_n(resistances_[0], kBrickCells, kWall);
}

void FluenceGrid::for_each_slot(const std::function<void(int)>& work, int first) const {
  in_parallel(first, slots_.count(), work);
}

int FluenceGrid::add_brick(Int3 brick) {
  const int slot = slots_.add(brick);
  fluence_.grow(slots_.count());
  resistances_.grow(slots_.count());
  sources_.emplace_back();
  return slot;
}

void FluenceGrid::fill_from(int first_slot) {
  for_each_slot([&](int slot) { medium_->fill(slots_.brick(slot), resistances_[slot]); }, first_slot);
}

void FluenceGrid::set_medium(std::shared_ptr<const Conductivity> medium) {
  medium_ = std::move(medium);
  fill_from(1);
}

void FluenceGrid::set_sources(const VoxelSources& sources) {
  const int first_new = slots_.count();
  std::ranges::fill(sources_, BrickSources{});
  const auto sources_at = [&](Int3 voxel) -> BrickSources& {
    const int slot = slots_.find(brick_holding(voxel));
    return sources_[slot != 0 ? slot : add_brick(brick_holding(voxel))];
  };
  for (const auto& [voxel, power] : sources.emitters)
    sources_at(voxel).emitters.push_back({cell_holding(voxel), power});
  for (const Int3 voxel : sources.sinks) sources_at(voxel).sinks.push_back(cell_holding(voxel));
  fill_from(first_new);

  brightest_sources_.clear();
  source_beta_ = 1e-12F;
  for (int slot = 1; slot < slots_.count(); ++slot) {
    auto& [emitters, sinks] = sources_[slot];
    std::bitset<kBrickCells> sunk;
    for (const int index : sinks) sunk.set(index);
    std::erase_if(emitters, [&](Spot spot) { return sunk[spot.index]; });
    if (emitters.empty()) continue;
    const Spot strongest = std::ranges::max(emitters, {}, &Spot::power);
    if (strongest.power <= 0) continue;
    brightest_sources_.push_back({slot, strongest.index});
    source_beta_ = std::max(source_beta_, beta(brightest_sources_.back()));
  }
}

float FluenceGrid::peak() const {
  float peak = 0;
  for (const Cell cell : brightest_sources_) peak = std::max(peak, std::abs(fluence_[cell]));
  return peak;
}

std::size_t FluenceGrid::bytes() const {
  std::size_t bytes = slots_.bytes() + fluence_.bytes() + next_fluence_.bytes() + resistances_.bytes();
  for (const auto& [emitters, sinks] : sources_) {
    bytes += sizeof(BrickSources) + emitters.capacity() * sizeof(Spot) + sinks.capacity() * sizeof(int);
  }
  return bytes + sweep_order_.capacity() * sizeof(int) + brightest_sources_.capacity() * sizeof(Cell);
}

Neighbourhood FluenceGrid::neighbourhood(const BrickPool<float>& values, int slot) const {
  Neighbourhood bricks{};
  for (int face = 0; face < 7; ++face) {
    const int other = face < 6 ? slots_.neighbours(slot)[face] : slot;
    bricks.values[face] = values[other];
    bricks.resistances[face] = resistances_[other];
  }
  return bricks;
}

void FluenceGrid::step() {
  if (++steps_since_growth_ == kStepsBetweenGrowth) {
    steps_since_growth_ = 0;
    grow(0);
  }
  // In the scan's own order, a brick's neighbours are still in the cache when its turn comes.
  if (const auto sorted = std::ssize(sweep_order_); sorted + 1 < slots_.count()) {
    for (auto slot = static_cast<int>(sorted) + 1; slot < slots_.count(); ++slot) sweep_order_.push_back(slot);
    const auto place = [&](int slot) {
      return std::tuple(slots_.brick(slot).z, slots_.brick(slot).y, slots_.brick(slot).x);
    };
    std::ranges::sort(sweep_order_.begin() + sorted, sweep_order_.end(), {}, place);
    std::ranges::inplace_merge(sweep_order_, sweep_order_.begin() + sorted, {}, place);
  }
  next_fluence_.grow(slots_.count());
  const Coefficients& coefficients = medium_->coefficients();
  const float time = coefficients.time_step();
  in_parallel(0, slots_.count() - 1, [&](int i) {
    const int slot = sweep_order_[i];
    float* later = next_fluence_[slot];
    const int upcoming = sweep_order_[std::min(i + 1, slots_.count() - 2)];
    advance(coefficients, neighbourhood(fluence_, slot), later, neighbourhood(fluence_, upcoming),
            next_fluence_[upcoming]);
    for (const auto [index, power] : sources_[slot].emitters) {
      later[index] += time * power / (1 + time * coefficients.absorption(resistance_of(resistances_[slot][index])));
    }
    for (const int index : sources_[slot].sinks) later[index] = 0;
  });
  std::swap(fluence_, next_fluence_);
}

// The cells that could pass light to a brick which is not in use.
std::vector<FluenceGrid::Front> FluenceGrid::lit_front(float faintest) const {
  std::vector<std::vector<Front>> by_slot(slots_.count());
  for_each_slot([&](int slot) {
    for (int face = 0; face < 6; ++face) {
      if (slots_.neighbours(slot)[face] != 0 || !slots_.holds(slots_.brick(slot) + kFaceSteps[face])) continue;
      Int3 low;
      Int3 high = Int3::all(kBrickEdge - 1);
      low[face / 2] = high[face / 2] = face % 2 * (kBrickEdge - 1);
      for_each_place(low, high, [&](Int3 place) {
        const Cell cell{slot, cell_holding(place)};
        const float brightness = std::abs(fluence_[cell]) * beta(cell);
        if (brightness > faintest) by_slot[slot].push_back({cell, brightness});
      });
    }
  });
  std::vector<Front> front;
  for (const std::vector<Front>& cells : by_slot) front.insert(front.end(), cells.begin(), cells.end());
  return front;
}

bool FluenceGrid::grow(int ahead) {
  const auto faintest = std::max(static_cast<float>(kFaintestLight * peak() * source_beta_), 1e-30F);
  std::vector<Front> front = lit_front(faintest);
  const int first_new = slots_.count();
  for (const Front& lit : front) {
    for (int face = 0; face < 6; ++face) {
      const Int3 brick = slots_.brick(lit.cell.slot) + kFaceSteps[face];
      if (slots_.across(lit.cell, face).slot == 0 && slots_.holds(brick)) add_brick(brick);
    }
  }
  fill_from(first_new);
  if (ahead > 0) look_ahead(std::move(front), faintest, first_new, slots_.count() + ahead);
  return slots_.count() > first_new;
}

// Follows open cells outward, dimming a little more slowly than light would. A wrong guess costs only time.
void FluenceGrid::look_ahead(std::vector<Front> front, float faintest, int first_new, int most_slots) {
  constexpr float kKeptByCell = 0.98F;
  std::vector<std::bitset<kBrickCells>> met(most_slots - first_new);
  for (std::vector<Front> next; !front.empty(); front = std::exchange(next, {})) {
    for (const Front& from : front) {
      for (int face = 0; face < 6; ++face) {
        Cell cell = slots_.across(from.cell, face);
        if (cell.slot == 0) {
          const Int3 brick = slots_.brick(from.cell.slot) + kFaceSteps[face];
          if (!slots_.holds(brick)) continue;
          if (slots_.count() == most_slots) return;
          cell.slot = add_brick(brick);
          medium_->fill(brick, resistances_[cell.slot]);
        }
        if (cell.slot < first_new || met[cell.slot - first_new][cell.index]) continue;
        met[cell.slot - first_new].set(cell.index);
        const float resistance = resistance_of(resistances_[cell]);
        if (resistance * source_beta_ > 50) continue;
        const float depth = std::sqrt(medium_->coefficients().absorption(resistance) * resistance);
        const float brightness = from.brightness * kKeptByCell / (1 + 1.5F * depth);
        if (brightness > faintest) next.push_back({cell, brightness});
      }
    }
  }
}

}  // namespace sfumato::diffusion
