#include "io/scan/scan_formats.h"

#include "core/files.h"

namespace sfumato {
namespace {

namespace fs = std::filesystem;

fs::path without_gz(const fs::path& path) { return lowercase_extension(path) == ".gz" ? path.stem() : path.filename(); }

}  // namespace

void OpenScan::set_extra_axes(const std::string& name, double channels, bool may_be_colour, double stored_frames) {
  format.channels = checked_frame_count(name, channels);
  format.colour = may_be_colour && (channels == 3 || channels == 4);
  frames = checked_frame_count(name, stored_frames * channel_frames());
}

double OpenScan::stored_bytes() const {
  const int stored_frames = frames / channel_frames();
  return static_cast<double>(layout.voxel_count()) * static_cast<double>(format.bytes()) * stored_frames;
}

void OpenScan::read_from(std::function<Stream()> open) {
  read = [open = std::move(open), bytes = stored_bytes()](const ScanLayout& placed, const VoxelFormat& stored,
                                                          int frame) {
    const Stream stream = open();
    if (bytes > static_cast<double>(stream->most_bytes())) {
      refuse(
          "{}: the file is truncated, or its header is wrong: its {}x{}x{} voxels need {:.0f} bytes in all, which it "
          "does not hold; copy or export it again",
          stream->name(), placed.size.x, placed.size.y, placed.size.z, bytes);
    }
    return read_voxels(*stream, placed, stored, frame);
  };
}

int checked_frame_count(const std::string& name, double count) {
  if (count >= 1 && count <= kMaxScanFrames) return static_cast<int>(count);
  refuse("{}: its header claims {:.0f} frames or channels, and there may be 1 to {}; export the scan again", name,
         count, kMaxScanFrames);
}

std::string scan_extension(const fs::path& path) { return lowercase_extension(without_gz(path)); }

fs::path partner_file(const fs::path& path, std::string_view extension) {
  const fs::path stem = without_gz(path).stem();
  fs::path plain = path.parent_path() / stem += extension;
  std::error_code ignored;
  if (fs::exists(plain, ignored)) return plain;
  for (const fs::directory_entry& entry : fs::directory_iterator(fs::absolute(path).parent_path(), ignored)) {
    const fs::path& other = entry.path();
    if (without_gz(other).stem() == stem && scan_extension(other) == extension) {
      return path.parent_path() / other.filename();
    }
  }
  return plain;
}

void refuse_mislabelled(const fs::path& path, std::string_view format) {
  refuse("{}: is not the {} file that its name says; check what it is, or export it again", path.string(), format);
}

}  // namespace sfumato
