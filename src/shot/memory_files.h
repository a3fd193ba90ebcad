#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <variant>

#include "field/field.h"
#include "io/scan/scan_file.h"
#include "shot/assets.h"
#include "surface/mesh.h"

// Data that a program has handed over, under names that stand for files. A name is never used again, so it serves as
// the key of whatever is derived from the data. The folder before it does not matter.

namespace sfumato {

using NamedGrids = std::map<std::string, Grid>;
using MemoryData = std::variant<NamedGrids, Scan, Mesh>;

// The data can be found for as long as the returned name lives.
std::shared_ptr<const std::string> add_memory_file(MemoryData data);

bool is_memory_file(const std::filesystem::path& path);

// These refuse data of another kind, or that is gone.
NamedGrids memory_grids(const std::filesystem::path& path);
std::shared_ptr<const Scan> memory_scan(const std::filesystem::path& path, const ScanChoice& choice, Lease& lease);
std::shared_ptr<const Mesh> memory_mesh(const std::filesystem::path& path, Lease& lease);

}  // namespace sfumato
