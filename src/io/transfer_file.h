#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "stage/scan_volume.h"

namespace sfumato {

// A transfer function, with the lighting that its file gives.
struct ScanLook {
  Transfer transfer;
  Finish finish;
  ScanShading shading = ScanShading::kShadows;
};

}  // namespace sfumato
