#pragma once

#include <filesystem>

#include "scan/scan.h"

namespace sfumato {

// Whether the name ends in .nii, .nii.gz or .nrrd, in any case.
bool is_scan_output(const std::filesystem::path& path);

// Writes the scan's values, atomically, in the smallest type that holds them, and with the geometry that lays them
// over the scan that they came from.
void write_scan(const Scan& scan, const std::filesystem::path& path);

}  // namespace sfumato
