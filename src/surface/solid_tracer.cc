#include "surface/solid_tracer.h"

#include "core/module.h"
#include "surface/tracer_module.h"

namespace sfumato {

std::unique_ptr<SolidTracer> make_solid_tracer(std::span<const Solid> solids, PartChoice choice) {
  if (placed_parts(solids, choice).empty()) return nullptr;
  return load_module<TracerModule>("embree").make_tracer(solids, choice);
}

}  // namespace sfumato
