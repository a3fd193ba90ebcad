#pragma once

#include <mutex>

#include "io/dicom/dicom_header.h"
#include "io/dicom/frame_decoder.h"
#include "io/scan/samples.h"

namespace sfumato {

// The pictures of one DICOM file.
class DicomImage {
 public:
  // Refuses a header that its pixel data cannot satisfy.
  explicit DicomImage(DicomHeader header);

  [[nodiscard]] const DicomHeader& header() const { return header_; }
  [[nodiscard]] const FrameShape& shape() const { return shape_; }
  [[nodiscard]] int frames() const { return frames_; }
  [[nodiscard]] SampleType type() const { return type_; }
  [[nodiscard]] int bits_stored() const { return bits_stored_; }
  [[nodiscard]] bool is_signed() const { return header_.binary(DicomTag::kSigned) == 1; }

  // Writes one sample of type() for each pixel: its stored value, or its luminance. Many threads may call this at once.
  void read_frame(int frame, char* samples) const;

 private:
  [[nodiscard]] std::uint64_t plain_frame_bits() const;
  void find_frames();
  void read_bytes(std::uint64_t offset, std::size_t count, char* bytes) const;
  void read_plain(int frame, char* samples) const;
  void read_compressed(int frame, char* samples) const;
  void keep_stored_bits(char* samples) const;

  DicomHeader header_;
  FrameShape shape_;
  int frames_ = 1;
  int bits_allocated_ = 0, bits_stored_ = 0;
  SampleType type_ = SampleType::kUint8;
  std::vector<std::size_t> first_fragments_;  // Of each frame, and then the number of fragments.

  // A deflated file has no way to a frame but through those before it, so one of many frames is unpacked once.
  mutable std::once_flag inflated_once_;
  mutable std::unique_ptr<char[]> inflated_;
};

}  // namespace sfumato
