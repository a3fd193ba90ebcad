#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "core/error.h"
#include "scan/scan.h"

namespace sfumato {

// What a headerless file cannot say for itself.
struct RawLayout {
  enum class Type { kUint8, kInt8, kUint16, kInt16, kUint32, kInt32, kFloat32, kFloat64 };

  Int3 size;
  Type type = Type::kUint8;
  bool big_endian = false;
  std::int64_t header_bytes = 0;
};

// Which scan of a file or folder to read.
struct ScanChoice {
  std::optional<int> series;  // Among DICOM series and phases, from 1, as they are listed. Left out: the largest.
  int frame = 1;              // Along a fourth dimension, from 1; held beyond the ends.
  std::optional<RawLayout> raw;
  std::optional<Vec3> spacing;  // Replaces the file's, in millimetres.
};

// By its name, or by its content where the name says nothing, as with DICOM. Any folder is taken for one.
bool is_scan_file(const std::filesystem::path& path);

// The length of the fourth dimension, from the header alone; 1 if there is none.
int scan_frame_count(const std::filesystem::path& path);

// Says through `warn` what was guessed, resampled or passed over.
Scan read_scan(const std::filesystem::path& path, const ScanChoice& choice, const Warn& warn);

}  // namespace sfumato
