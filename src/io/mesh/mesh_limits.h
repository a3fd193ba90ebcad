#pragma once

#include <string>

#include "core/error.h"
#include "core/memory.h"

namespace sfumato {

// Refuses a mesh past the limit or the memory, before any of it is made. Each instance counts.
inline void require_triangles(const std::string& name, double count) {
  constexpr double kMostTriangles = 2e8;
  constexpr double kLeastBytesPerTriangle = 100;  // While assimp's copy and ours are both held.
  if (count > kMostTriangles) {
    refuse("{}: it has {:.0f} triangles, and the limit is {:.0f}; decimate or split it", name, count, kMostTriangles);
  }
  require_memory(kLeastBytesPerTriangle * count, name + ": the mesh", "decimate or split it");
}

}  // namespace sfumato
