#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "scan/scan.h"
#include "scan/transfer.h"

namespace sfumato {

enum class ScanShading { kNone, kGradient, kShadows };

// How a shaded scan answers light. Where its gradient is steep it is a Blinn-Phong surface, and elsewhere it scatters
// evenly. At these defaults, its matte part is as bright as a mesh of the same colour.
struct Finish {
  double ambient = 1;  // Multiplies the scene's ambient light.
  double diffuse = 1;
  double specular = 0.25;  // The brightness of a white highlight, relative to a matte white surface facing the light.
  double shininess = 40;

  bool operator==(const Finish&) const = default;
};

// Multiplies a scan's colour and extinction voxel by voxel, as a label map does. The products are interpolated.
struct Tint {
  struct Entry {
    Rgb color = Rgb::all(1);
    double opacity = 1;  // Multiplies the extinction: 0 to 1.

    bool operator==(const Entry&) const = default;
  };

  std::shared_ptr<const Scan> indices;  // Of the scan's size. Its 8- or 16-bit codes index the palette.
  std::vector<Entry> palette;           // Not empty. Greater codes take the last entry.
};

// How values are shown as greys, from black at `level - width / 2` to white, evenly on the display.
struct GreyWindow {
  double level = 0;
  double width = 1;  // Above 0.
};

enum class ScanMode {
  kVolume,  // Through the transfer function.
  // One value for each ray, up to the first solid. It is shown as white of that grey's opacity.
  kMaximum,
  kMinimum,
  kAverage,
  kSlicesOnly,
};

// A scan placed in the world, and its look.
struct ScanVolume {
  std::shared_ptr<const Scan> scan;
  Affine world_from_voxel;
  ScanMode mode = ScanMode::kVolume;
  Transfer transfer;
  ScanShading shading = ScanShading::kShadows;
  Finish finish;
  std::optional<Tint> tint;
  GreyWindow window;          // For projections and slices.
  std::vector<Plane> slices;  // In the world. They are opaque, unlit, tinted and not clipped, in any mode.
  std::vector<Plane> clips;   // In the world. What lies on the side of a normal is cut away.
};

}  // namespace sfumato
