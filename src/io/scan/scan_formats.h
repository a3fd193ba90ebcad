#pragma once

#include <filesystem>
#include <functional>
#include <string_view>

#include "io/scan/scan_builder.h"
#include "io/scan/scan_file.h"

namespace sfumato {

class KeyedHeader;

inline constexpr std::size_t kStartBytes = 4096;
inline constexpr int kMaxScanFrames = 1'000'000;
inline constexpr std::string_view kColourNote = "is in colour; its luminance is used";

// NIfTI's X and Y point the other way. It is its own inverse.
inline constexpr Affine kLpsFromRas{.rows = {{{-1, 0, 0}, {0, -1, 0}, {0, 0, 1}}}};

// A scan of which only the header has been read.
struct OpenScan {
  ScanLayout layout;
  VoxelFormat format;
  int frames = 1;  // Channels that are not colours count as frames too, and run fastest.
  bool states_spacing = true;
  // Reads a stored frame, counted from 0. It is given the layout and format above, but for the geometry and channel.
  std::function<Scan(const ScanLayout&, const VoxelFormat&, int frame)> read;

  // Sets the frames and the channels. Three or four channels are a colour, if they may be.
  void set_extra_axes(const std::string& name, double channels, bool may_be_colour, double stored_frames);
  [[nodiscard]] int channel_frames() const { return format.colour ? 1 : format.channels; }
  // Of all frames. A lying header can make it more than an integer holds.
  [[nodiscard]] double stored_bytes() const;

  // For voxels that lie plainly in a stream, frame after frame. Call it once the size and frames are set.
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

// Each format has a file of its own. `start` is the first kStartBytes of a file.
bool looks_like_metaimage(std::string_view start);
bool looks_like_mrc(std::string_view start);
bool looks_like_nifti(std::string_view start);
bool looks_like_npy(std::string_view start);
bool looks_like_nrrd(std::string_view start);
bool looks_like_tiff(std::string_view start);
bool looks_like_vti(std::string_view start);
bool looks_like_vtk(std::string_view start);

OpenScan open_dicom(const ScanRequest& request);
OpenScan open_metaimage(const ScanRequest& request);
OpenScan open_mrc(const ScanRequest& request);
OpenScan open_nifti(const ScanRequest& request);
OpenScan open_npy(const ScanRequest& request);
OpenScan open_nrrd(const ScanRequest& request);
OpenScan open_raw(const ScanRequest& request);
OpenScan open_tiff(const ScanRequest& request);
OpenScan open_vti(const ScanRequest& request);
OpenScan open_vtk(const ScanRequest& request);

// For a folder: nothing if it holds no such files.
std::optional<OpenScan> find_dicom(const ScanRequest& request);
std::optional<OpenScan> find_tiff_stack(const ScanRequest& request);

// The size and geometry of either of VTK's formats, from the index of its first point and its number of points.
void place_vtk_image(OpenScan& scan, const KeyedHeader& header, const std::string& name, Triple<std::int64_t> first,
                     Triple<std::int64_t> points, bool of_cells);

}  // namespace sfumato
