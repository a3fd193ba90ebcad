#pragma once

#include <memory>

#include "scan/scan.h"

namespace sfumato {

// A scan of a function of the position in millimetres.
template <class Function>
std::shared_ptr<const Scan> made_scan(Int3 size, Vec3 spacing, const Function& value_at) {
  const ScanLayout layout{.size = size, .world_from_voxel = Affine::scaling(spacing)};
  auto values = std::make_unique<float[]>(layout.voxel_count());
  for (int z = 0; z < size.z; ++z) {
    for (int y = 0; y < size.y; ++y) {
      for (int x = 0; x < size.x; ++x) {
        values[layout.index_of({x, y, z})] = static_cast<float>(value_at(Int3{x, y, z}.as<double>() * spacing));
      }
    }
  }
  return std::make_shared<const Scan>(layout, std::move(values));
}

}  // namespace sfumato
