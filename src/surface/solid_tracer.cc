#include "surface/solid_tracer.h"

#include "core/module.h"
#include "surface/tracer_module.h"

namespace sfumato {

std::unique_ptr<SolidTracer> make_solid_tracer(std::span<const Solid> solids) {
  return load_module<TracerModule>("embree").make_tracer(solids);
}

}  // namespace sfumato
