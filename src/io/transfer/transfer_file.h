#pragma once

#include <filesystem>
#include <string>

#include "core/error.h"
#include "stage/scan_volume.h"

namespace sfumato {

// A transfer function, with the lighting that its file gives.
struct ScanLook {
  Transfer transfer;
  Finish finish;
  ScanShading shading = ScanShading::kShadows;
};

// The ambient light of the rig that is fitted to scans. Under it, a file's ambient term is as bright as the file says.
inline constexpr double kScanAmbient = 0.2;

// Reads 3D Slicer's .vp, .vp.json and presets.xml, and ParaView's JSON, telling them by their content. `name` chooses
// among several. A colour map without opacities is stretched over `values`, and grows opaque along them.
ScanLook read_transfer(const std::filesystem::path& path, const std::string& name, Interval values, const Warn& warn);

}  // namespace sfumato
