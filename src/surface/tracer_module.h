#pragma once

#include "surface/solid_tracer.h"

namespace sfumato {

// What the module that holds Embree offers.
class TracerModule {
 public:
  virtual ~TracerModule() = default;
  [[nodiscard]] virtual std::unique_ptr<SolidTracer> make_tracer(std::span<const Solid> solids,
                                                                 PartChoice choice) const = 0;
};

}  // namespace sfumato
