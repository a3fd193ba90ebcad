#pragma once

#include <filesystem>
#include <functional>
#include <string_view>

#include "io/scan_builder.h"
#include "io/scan_file.h"

namespace sfumato {

inline constexpr int kMaxScanFrames = 1'000'000;
inline constexpr std::string_view kColourNote = "is in colour; its luminance is used";

// NIfTI's X and Y point the other way. It is its own inverse.
inline const Affine kLpsFromRas = Affine::scaling({-1, -1, 1});

// A scan of which only the header has been read.
struct OpenScan {
  ScanLayout layout;
  VoxelFormat format;
  int frames = 1;
  bool states_spacing = true;
  // Reads a frame, counted from 0. The layout is the one above, but for its geometry.
  std::function<Scan(const ScanLayout&, const VoxelFormat&, int frame)> read;

  // For voxels that lie plainly in a stream, frame after frame.
  void read_from(std::function<Stream()> open);
};

struct ScanRequest {
  const std::filesystem::path& path;
  const ScanChoice& choice;
  const Warn& warn;
};

// The product of the lengths of the axes past the third.
int checked_frame_count(const std::string& name, double count);

// ".nii" for "Head.Nii.GZ".
std::string scan_extension(const std::filesystem::path& path);

// The file beside `path` with the same stem and this extension, in any case, zipped or not. It may not exist.
std::filesystem::path partner_file(const std::filesystem::path& path, std::string_view extension);

[[noreturn]] void refuse_mislabelled(const std::filesystem::path& path, std::string_view format);

// Each format has a file of its own. `start` is a file's first kilobytes, inflated if they are gzip's.
bool looks_like_nifti(std::string_view start);
OpenScan open_nifti(const ScanRequest& request);
OpenScan open_dicom(const ScanRequest& request);

// For a folder: nothing if it holds no such files.
std::optional<OpenScan> find_dicom(const ScanRequest& request);

}  // namespace sfumato
