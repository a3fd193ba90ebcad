#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "scan/diffusion_settings.h"
#include "scan/scan.h"
#include "surface/mesh.h"

namespace sfumato {

enum class StructureColors { kFluence, kIrradiance, kPlain };

// A voxel of a structure, and how bright it is: from 0 at the threshold to 1 at the peak, evenly in the logarithm.
struct LitVoxel {
  Int3 voxel;
  float brightness = 0;
};

struct StructureSize {
  double threshold = 0;
  std::int64_t voxels = 0;
  double millilitres = 0;
};

// The colour of a brightness: from violet, through magenta and orange, to pale gold.
Rgb fluence_color(double brightness);

// Light spreading through a scan from its seeds. Results do not depend on the number of threads. Use it from one
// thread at a time.
class Explorer {
 public:
  // Asked between steps or iterations. Once it says no, the call returns false, and can be made again to carry on.
  using KeepGoing = std::function<bool()>;

  Explorer();  // Good only for assigning to.
  explicit Explorer(std::shared_ptr<const Scan> scan);
  Explorer(Explorer&& other) noexcept;
  Explorer& operator=(Explorer&& other) noexcept;
  ~Explorer();

  // Keeps the light that there is. Settings that are refused change nothing.
  void configure(const DiffusionSettings& settings);

  bool step(int count, const KeepGoing& keep_going = {});
  // To the steady state. It starts from darkness, so the result depends on the sources and settings alone.
  bool solve(const KeepGoing& keep_going = {});
  // Makes the structure as it stands a source, as strong as all the seeds, in place of any earlier one.
  void reinject(std::optional<double> threshold);
  // Back to darkness and the seeds.
  void reset();

  [[nodiscard]] const Scan& scan() const;
  [[nodiscard]] bool is_steady() const;
  [[nodiscard]] int steps() const;
  [[nodiscard]] int iterations() const;
  [[nodiscard]] int reinjections() const;
  [[nodiscard]] double time() const;  // Of the steps, in square millimetres, since β has no unit.
  [[nodiscard]] std::size_t voxels_reached() const;
  [[nodiscard]] std::size_t bytes() const;  // Held for stepping.

  // For seeds of power 1, in a medium whose β is 1 and which absorbs nothing, it is 1 / (4π d) at d millimetres.
  [[nodiscard]] double fluence_at(Int3 voxel) const;
  [[nodiscard]] double peak_fluence() const;
  [[nodiscard]] Scan fluence() const;

  // A threshold is a fraction of the peak, and is found automatically if it is left out.
  [[nodiscard]] StructureSize size(std::optional<double> threshold) const;
  [[nodiscard]] Scan mask(std::optional<double> threshold) const;
  [[nodiscard]] std::vector<LitVoxel> voxels(std::optional<double> threshold) const;
  [[nodiscard]] Mesh surface(std::optional<double> threshold, StructureColors colors) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace sfumato
