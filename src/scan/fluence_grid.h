#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "scan/conductivity.h"

namespace sfumato::diffusion {

// Light fainter than this, relative to the brightest, is not followed into new bricks.
inline constexpr double kFaintestLight = 1e-9;

struct Emitter {
  Int3 voxel;
  float power = 0;  // Negative takes light away.
};

struct VoxelSources {
  std::vector<Emitter> emitters;
  std::vector<Int3> sinks;  // Negative sources of whatever power holds the fluence there at 0.
};

// The light in the bricks that it has reached, in the solvers' units, and its spread step by step. The faces of other
// bricks reflect, so no light is lost to them.
class FluenceGrid {
 public:
  struct Spot {
    int index = 0;
    float power = 0;
  };
  struct BrickSources {
    std::vector<Spot> emitters;
    std::vector<int> sinks;
  };

  explicit FluenceGrid(std::shared_ptr<const Conductivity> medium);

  // Both keep the light that there is.
  void set_medium(std::shared_ptr<const Conductivity> medium);
  void set_sources(const VoxelSources& sources);

  void step();

  // Adds the bricks that the light is about to enter, and those that it will probably go on to: about `ahead` more.
  // Returns whether there were any.
  bool grow(int ahead);

  [[nodiscard]] const Conductivity& medium() const { return *medium_; }
  [[nodiscard]] const BrickSlots& slots() const { return slots_; }
  [[nodiscard]] const BrickPool<float>& fluence() const { return fluence_; }
  [[nodiscard]] BrickPool<float>& fluence() { return fluence_; }
  [[nodiscard]] const BrickPool<Resistance>& resistances() const { return resistances_; }
  [[nodiscard]] const BrickSources& sources(int slot) const { return sources_[slot]; }
  [[nodiscard]] float beta(Cell cell) const { return 1 / resistance_of(resistances_[cell]); }
  [[nodiscard]] float source_beta() const { return source_beta_; }  // The greatest at a seed.
  [[nodiscard]] float peak() const;                                 // The greatest fluence at a seed.
  [[nodiscard]] std::size_t bytes() const;

  [[nodiscard]] Neighbourhood neighbourhood(const BrickPool<float>& values, int slot) const;

  // Calls `work` with every slot from `first` on, from many threads.
  void for_each_slot(const std::function<void(int)>& work, int first = 1) const;

 private:
  struct Front {
    Cell cell;
    float brightness = 0;
  };

  int add_brick(Int3 brick);
  void fill_from(int first_slot);
  [[nodiscard]] std::vector<Front> lit_front(float faintest) const;
  void look_ahead(std::vector<Front> front, float faintest, int first_new, int most_slots);

  std::shared_ptr<const Conductivity> medium_;
  BrickSlots slots_;
  BrickPool<float> fluence_, next_fluence_;
  BrickPool<Resistance> resistances_;
  std::vector<BrickSources> sources_{1};
  std::vector<Cell> brightest_sources_;  // One for each brick that has any.
  std::vector<int> sweep_order_;
  float source_beta_ = 1;
  int steps_since_growth_ = 0;
};

}  // namespace sfumato::diffusion
