#include "io/scan/scan_file.h"

#include "core/files.h"
#include "io/dicom/dicom_header.h"
#include "io/scan/scan_formats.h"

namespace sfumato {
namespace {

namespace fs = std::filesystem;

constexpr double kMostUnpackedBytes = 1e12;

struct Format {
  std::string_view extensions;  // Each is followed by a space.
  bool (*looks_like)(std::string_view start);
  OpenScan (*open)(const ScanRequest&);
};

constexpr std::array kFormats{
    Format{".dcm .dicom .ima ", looks_like_dicom, open_dicom},
    Format{".nii .hdr .img ", looks_like_nifti, open_nifti},
    Format{".nrrd .nhdr ", looks_like_nrrd, open_nrrd},
    Format{".mha .mhd ", looks_like_metaimage, open_metaimage},
    Format{".tif .tiff .btf ", looks_like_tiff, open_tiff},
    Format{".mrc .map .ccp4 .rec .mrcs ", looks_like_mrc, open_mrc},
    Format{".vtk ", looks_like_vtk, open_vtk},
    Format{".vti ", looks_like_vti, open_vti},
    Format{".npy ", looks_like_npy, open_npy},
    Format{".raw ", [](std::string_view) { return false; }, open_raw},
};

const Format* format_by_name(const fs::path& path) {
  const std::string extension = scan_extension(path);
  if (extension.empty()) return nullptr;
  const auto* found = std::ranges::find_if(
      kFormats, [&](const Format& format) { return format.extensions.find(extension + ' ') != std::string::npos; });
  return found == kFormats.end() ? nullptr : found;
}

const Format* format_by_content(const fs::path& path) {
  const std::string start = read_start(path, kStartBytes);
  const auto* found = std::ranges::find_if(kFormats, [&](const Format& format) { return format.looks_like(start); });
  return found == kFormats.end() ? nullptr : found;
}

const Format& format_of(const fs::path& path) {
  const Format* named = format_by_name(path);
  const Format* shown = format_by_content(path);
  // Some scanners call their DICOM files .img.
  if (shown != nullptr && (named == nullptr || (shown->open == open_dicom && scan_extension(path) == ".img" &&
                                                !fs::exists(partner_file(path, ".hdr"))))) {
    return *shown;
  }
  if (named == nullptr) refuse("{}: is not a scan of any known format; convert it to NIfTI", path.string());
  return *named;
}

OpenScan open_any(const ScanRequest& request) {
  if (!fs::is_directory(request.path))
    return request.choice.raw ? open_raw(request) : format_of(request.path).open(request);
  if (std::optional<OpenScan> scan = find_dicom(request)) return std::move(*scan);
  if (std::optional<OpenScan> scan = find_tiff_stack(request)) return std::move(*scan);
  refuse("{}: is a folder with no DICOM or TIFF slices; name a file in it", request.path.string());
}

OpenScan open_scan(const ScanRequest& request) {
  OpenScan open = open_any(request);
  if (open.stored_bytes() > kMostUnpackedBytes) {
    refuse(
        "{}: it would unpack to {:.0f} GB, and the limit is {:.0f}; check its header, or split its frames among files",
        request.path.string(), open.stored_bytes() / 1e9, kMostUnpackedBytes / 1e9);
  }
  return open;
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
  if (fs::is_directory(path) || !is_scan_file(path)) return 1;
  if (format_of(path).open == open_dicom) return 1;  // Its phases are series.
  try {
    return open_scan({path, {}, [](const std::string&) {}}).frames;
  } catch (const InputError&) {
    return 1;  // It may be raw; if not, read_scan refuses it.
  }
}

Scan read_scan(const fs::path& path, const ScanChoice& choice, const Warn& warn) {
  // A scan that is refused gets one line, so the notes wait until it has been read.
  std::vector<std::string> notes;
  const Warn note = [&](const std::string& line) { notes.push_back(line); };
  const ScanRequest request{path, choice, note};
  OpenScan open = open_scan(request);
  settle_geometry(open, request);
  if (open.format.colour) note(fmt::format("{}: {}", path.string(), kColourNote));
  const int frame = std::clamp(choice.frame, 1, open.frames) - 1;
  open.format.channel = frame % open.channel_frames();
  Scan scan = open.read(open.layout, open.format, frame / open.channel_frames());
  if (scan.mended_voxels() > 0) {
    note(fmt::format("{}: voxels that are not finite numbers were filled in: {}", path.string(), scan.mended_voxels()));
  }
  for (const std::string& line : notes) warn(line);
  return scan;
}

}  // namespace sfumato
