#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "io/bytes/byte_stream.h"

namespace sfumato {

// The only attributes that are ever read. None of them tells of the patient.
enum class DicomTag : std::uint32_t {
  kStorageClass = 0x0002'0002,
  kTransferSyntax = 0x0002'0010,
  kImageType = 0x0008'0008,
  kModality = 0x0008'0060,
  kSliceThickness = 0x0018'0050,
  kEchoNumber = 0x0018'0086,
  kSpacingBetweenSlices = 0x0018'0088,
  kTriggerTime = 0x0018'1060,
  kImagerPixelSpacing = 0x0018'1164,
  kSeriesUid = 0x0020'000e,
  kSeriesNumber = 0x0020'0011,
  kAcquisitionNumber = 0x0020'0012,
  kInstanceNumber = 0x0020'0013,
  kPosition = 0x0020'0032,
  kOrientation = 0x0020'0037,
  kTemporalPosition = 0x0020'0100,
  kTemporalIndex = 0x0020'9128,
  kSamplesPerPixel = 0x0028'0002,
  kPhotometric = 0x0028'0004,
  kPlanar = 0x0028'0006,
  kFrameCount = 0x0028'0008,
  kRows = 0x0028'0010,
  kColumns = 0x0028'0011,
  kPixelSpacing = 0x0028'0030,
  kBitsAllocated = 0x0028'0100,
  kBitsStored = 0x0028'0101,
  kHighBit = 0x0028'0102,
  kSigned = 0x0028'0103,
  kPadding = 0x0028'0120,
  kPaddingLimit = 0x0028'0121,
  kIntercept = 0x0028'1052,
  kSlope = 0x0028'1053,
  kFrameOffsets = 0x3004'000c,
  kDoseScaling = 0x3004'000e,
};

// A stretch of a file's pixel data.
struct DicomFragment {
  std::uint64_t offset = 0;
  std::uint64_t size = 0;
  bool starts_picture = false;  // It begins as a JPEG of some kind does.
};

// What one DICOM file says, up to its pixels.
struct DicomHeader {
  using Attributes = std::map<DicomTag, std::string>;

  std::filesystem::path path;
  Attributes shared;
  std::vector<Attributes> by_frame;  // Of an enhanced file.
  bool big_endian = false;
  std::optional<std::uint64_t> deflated_from;
  bool encapsulated = false;
  bool float_pixels = false;
  std::vector<DicomFragment> fragments;  // One, unless they are encapsulated; none in a file with no picture.
  std::string fault;                     // Why it could be read only so far, as a refusal would say it.

  // Empty, or nothing, where the attribute is missing.
  [[nodiscard]] std::string_view text(DicomTag tag, int frame = 0) const;
  [[nodiscard]] std::vector<double> numbers(DicomTag tag, int frame = 0) const;
  [[nodiscard]] std::optional<double> number(DicomTag tag, int frame = 0) const;
  [[nodiscard]] std::optional<int> binary(DicomTag tag, int frame = 0) const;

  // The bytes in which the fragments' offsets count.
  [[nodiscard]] Stream open() const;
};

bool looks_like_dicom(std::string_view start);

// Never refuses, since the file may turn out to be of a series that is not wanted.
DicomHeader read_dicom_header(const std::filesystem::path& path);

}  // namespace sfumato
