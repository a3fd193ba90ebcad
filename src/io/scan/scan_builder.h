#pragma once

#include <functional>
#include <string>

#include "io/bytes/byte_stream.h"
#include "io/scan/samples.h"
#include "scan/scan.h"

namespace sfumato {

// The size that a header states, refused unless it is within the limits.
Int3 checked_scan_size(const std::string& name, std::int64_t x, std::int64_t y, std::int64_t z);

// Turns slices, as a file stores them, into the codes of a Scan. Samples of 8 and 16 bits are converted where they lie.
class ScanBuilder {
 public:
  // The layout's slope and intercept apply to the file's samples, and the slope may be negative. Refuses a scan that
  // memory cannot hold.
  ScanBuilder(const std::string& name, const ScanLayout& layout, const VoxelFormat& format);

  [[nodiscard]] std::size_t slice_bytes() const { return slice_voxels_ * format_.bytes(); }

  // `write` gives slice_bytes() bytes. Many threads may each fill a slice at once.
  void fill_slice(int z, const std::function<void(char*)>& write);

  Scan finish() &&;

 private:
  ScanLayout layout_;
  VoxelFormat format_;
  std::size_t slice_voxels_;
  Scan::Codes codes_;
};

// Reads one of the frames that follow one another in the stream, counted from 0.
Scan read_voxels(ByteStream& stream, const ScanLayout& layout, const VoxelFormat& format, int frame = 0);

}  // namespace sfumato
