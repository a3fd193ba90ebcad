#include "io/scan_file.h"

#include "core/files.h"
#include "io/dicom_header.h"
#include "io/scan_formats.h"

namespace sfumato {
namespace {

namespace fs = std::filesystem;

struct Format {
  std::string_view extensions;  // Each is followed by a space.
  bool (*looks_like)(std::string_view start);
  OpenScan (*open)(const ScanRequest&);
};

constexpr std::array kFormats{
    Format{".dcm .dicom .ima ", looks_like_dicom, open_dicom},
    Format{".nii .hdr .img ", looks_like_nifti, open_nifti},
};

const Format* format_by_name(const fs::path& path) {
  const std::string extension = scan_extension(path);
  if (extension.empty()) return nullptr;
  const auto* found = std::ranges::find_if(
      kFormats, [&](const Format& format) { return format.extensions.find(extension + ' ') != std::string::npos; });
  return found == kFormats.end() ? nullptr : found;
}

const Format* format_by_content(const fs::path& path) {
  constexpr std::size_t kStartBytes = 2048;
  const std::string start = read_start(path, kStartBytes);
  const auto* found = std::ranges::find_if(kFormats, [&](const Format& format) { return format.looks_like(start); });
  return found == kFormats.end() ? nullptr : found;
}

OpenScan open_scan(const ScanRequest& request) {
  if (fs::is_directory(request.path)) return find_dicom(request).value();
  const Format* format = format_by_name(request.path);
  if (format == nullptr) format = format_by_content(request.path);
  if (format == nullptr) refuse("{}: is not a scan of any known format; convert it to NIfTI", request.path.string());
  return format->open(request);
}

void settle_geometry(OpenScan& scan, const ScanRequest& request) {
  const std::string name = request.path.string();
  Affine& world_from_voxel = scan.layout.world_from_voxel;
  const Vec3 stated = scan.layout.spacing();
  constexpr double kFlattest = 1e-6;
  const bool solid = std::abs(world_from_voxel.determinant()) > kFlattest * stated.x * stated.y * stated.z;
  if (!solid || !std::isfinite(length(stated) + length(world_from_voxel.offset))) {
    refuse("{}: its header gives the voxels no volume, or no place; mend its spacing, directions and origin", name);
  }
  if (const std::optional<Vec3>& wanted = request.choice.spacing) {
    world_from_voxel =
        world_from_voxel * Affine::scaling({wanted->x / stated.x, wanted->y / stated.y, wanted->z / stated.z});
  } else if (!scan.states_spacing) {
    request.warn(
        fmt::format("{}: does not state its voxels' size, so {:g} x {:g} x {:g} mm is a guess; give it with "
                    "--set volumes.0.spacing=[X,Y,Z]",
                    name, stated.x, stated.y, stated.z));
  }
}

}  // namespace

bool is_scan_file(const fs::path& path) {
  std::error_code ignored;
  if (fs::is_directory(path, ignored) || format_by_name(path) != nullptr) return true;
  try {
    return format_by_content(path) != nullptr;
  } catch (const InputError&) {
    return false;  // Whoever reads it says why it cannot be read.
  }
}

int scan_frame_count(const fs::path& path) {
  if (fs::is_directory(path)) return 1;
  return open_scan({path, {}, [](const std::string&) {}}).frames;
}

Scan read_scan(const fs::path& path, const ScanChoice& choice, const Warn& warn) {
  // A scan that is refused gets one line, so the notes wait until it has been read.
  std::vector<std::string> notes;
  const Warn note = [&](const std::string& line) { notes.push_back(line); };
  const ScanRequest request{path, choice, note};
  OpenScan open = open_scan(request);
  settle_geometry(open, request);
  if (open.format.colour) note(fmt::format("{}: {}", path.string(), kColourNote));
  Scan scan = open.read(open.layout, open.format, std::clamp(choice.frame, 1, open.frames) - 1);
  if (scan.mended_voxels() > 0) {
    note(fmt::format("{}: voxels that are not finite numbers were filled in: {}", path.string(), scan.mended_voxels()));
  }
  for (const std::string& line : notes) warn(line);
  return scan;
}

}  // namespace sfumato
