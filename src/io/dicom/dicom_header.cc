// Walks the elements of a DICOM file (PS3.5, section 7). GDCM's parser is not used, since it aborts on damaged files.

#include "io/dicom/dicom_header.h"

#include <cmath>

#include "core/error.h"
#include "core/text.h"
#include "io/bytes/buffered_stream.h"
#include "io/scan/samples.h"

namespace sfumato {
namespace {

using enum DicomTag;
using Attributes = DicomHeader::Attributes;

constexpr std::size_t kPreambleBytes = 128;
constexpr std::string_view kMagic = "DICM";
constexpr std::string_view kDeflatedSyntax = "1.2.840.10008.1.2.1.99";
constexpr std::uint32_t kUndefinedLength = 0xffff'ffff;
constexpr std::uint32_t kItem = 0xfffe'e000, kItemEnd = 0xfffe'e00d, kSequenceEnd = 0xfffe'e0dd;
constexpr std::uint32_t kFloatPixels = 0x7fe0'0008, kDoublePixels = 0x7fe0'0009, kPixels = 0x7fe0'0010;
constexpr std::uint32_t kFrameGroups = 0x5200'9230;
constexpr int kDeepestNesting = 64;

constexpr std::array kKept{kStorageClass,
                           kTransferSyntax,
                           kImageType,
                           kModality,
                           kSliceThickness,
                           kEchoNumber,
                           kSpacingBetweenSlices,
                           kTriggerTime,
                           kImagerPixelSpacing,
                           kSeriesUid,
                           kSeriesNumber,
                           kAcquisitionNumber,
                           kInstanceNumber,
                           kPosition,
                           kOrientation,
                           kTemporalPosition,
                           kTemporalIndex,
                           kSamplesPerPixel,
                           kPhotometric,
                           kPlanar,
                           kFrameCount,
                           kRows,
                           kColumns,
                           kPixelSpacing,
                           kBitsAllocated,
                           kBitsStored,
                           kHighBit,
                           kSigned,
                           kPadding,
                           kPaddingLimit,
                           kIntercept,
                           kSlope,
                           kFrameOffsets,
                           kDoseScaling};

// Sequences whose attributes count as their parent's.
constexpr std::array<std::uint32_t, 7> kFlattened{
    0x0020'9111,  // Frame content
    0x0020'9113,  // Plane position
    0x0020'9116,  // Plane orientation
    0x0028'9110,  // Pixel measures
    0x0028'9145,  // Pixel value transformation
    0x0054'0022,  // Detector information
    0x5200'9229,  // Shared functional groups
};

bool has_magic(std::string_view start) {
  return start.size() > kPreambleBytes && start.substr(kPreambleBytes).starts_with(kMagic);
}

bool names_its_type(std::string_view element) {
  const auto capital = [](char c) { return c >= 'A' && c <= 'Z'; };
  return element.size() >= 6 && capital(element[4]) && capital(element[5]);
}

class Parser {
 public:
  explicit Parser(DicomHeader& header) : header_(header), in_(std::make_unique<BufferedStream>(header.open())) {}

  void read_file() {
    if (has_magic(in_->peek(kPreambleBytes + kMagic.size()))) in_->skip(kPreambleBytes + kMagic.size());
    while (in_->peek(2) == std::string_view("\2\0", 2)) {
      read_value(next_element(names_its_type(in_->peek(6))), &header_.shared, false, 0);
    }
    if (header_.text(kTransferSyntax) == kDeflatedSyntax) {
      header_.deflated_from = in_->position();
      in_ = std::make_unique<BufferedStream>(header_.open());
    }
    // Files misstate their transfer syntax, or have none, so the first element is asked instead.
    const std::string_view first = in_->peek(6);
    const bool typed = names_its_type(first);
    header_.big_endian = typed && first[0] == 0;
    if (first.empty()) in_->refuse_truncated();
    while (!in_->peek(1).empty()) {
      const Element element = next_element(typed);
      if (element.tag == kPixels || element.tag == kFloatPixels || element.tag == kDoublePixels) {
        return find_pixels(element);
      }
      read_value(element, &header_.shared, typed, 0);
    }
  }

 private:
  struct Element {
    std::uint32_t tag = 0;
    std::uint32_t length = 0;
  };

  template <class T>
  T next() {
    return load_sample<T>(in_->bytes(sizeof(T)).data(), header_.big_endian);
  }

  Element next_element(bool typed) {
    const std::uint32_t group = next<std::uint16_t>();
    const std::uint32_t tag = group << 16 | next<std::uint16_t>();
    if (!typed || group == kItem >> 16) return {tag, next<std::uint32_t>()};
    constexpr std::string_view kLongTypes = "OB OD OF OL OV OW SQ SV UC UN UR UT UV";
    if (kLongTypes.find(in_->bytes(2)) == std::string_view::npos) return {tag, next<std::uint16_t>()};
    in_->skip(2);
    return {tag, next<std::uint32_t>()};
  }

  [[noreturn]] void refuse_damaged() const {
    refuse("{}: byte {}: the file is damaged; copy or export it again", in_->name(), in_->position());
  }

  [[nodiscard]] std::uint64_t end_of(Element element) const {
    return element.length == kUndefinedLength ? UINT64_MAX : in_->position() + element.length;
  }

  // With nowhere to keep it, the value is only passed.
  void read_value(Element element, Attributes* kept, bool typed, int depth) {
    constexpr std::uint32_t kLongestKeptBytes = 1 << 20;
    const bool entered =
        kept != nullptr && (element.tag == kFrameGroups ? depth == 0 : std::ranges::count(kFlattened, element.tag) > 0);
    if (entered || element.length == kUndefinedLength) {
      read_sequence(element, entered ? kept : nullptr, typed, depth + 1);
    } else if (kept != nullptr && element.length > 0 && std::ranges::count(kKept, DicomTag{element.tag}) > 0) {
      if (element.length > kLongestKeptBytes) refuse_damaged();
      (*kept)[DicomTag{element.tag}] = in_->bytes(element.length);
    } else {
      in_->skip(element.length);
    }
  }

  void read_sequence(Element sequence, Attributes* kept, bool typed, int depth) {
    if (depth > kDeepestNesting) refuse_damaged();
    for (const std::uint64_t end = end_of(sequence); in_->position() < end;) {
      const Element item = next_element(false);
      if (item.tag == kSequenceEnd) return;
      if (item.tag != kItem) refuse_damaged();
      if (kept == nullptr && item.length != kUndefinedLength) {
        in_->skip(item.length);
        continue;
      }
      Attributes* into = kept != nullptr && sequence.tag == kFrameGroups ? &header_.by_frame.emplace_back() : kept;
      const bool item_typed = typed && names_its_type(in_->peek(6));  // Those of an unknown sequence are not.
      for (const std::uint64_t item_end = end_of(item); in_->position() < item_end;) {
        const Element element = next_element(item_typed);
        if (element.tag == kItemEnd) break;
        read_value(element, into, item_typed, depth);
      }
    }
  }

  void find_pixels(Element pixels) {
    header_.float_pixels = pixels.tag != kPixels;
    header_.encapsulated = pixels.length == kUndefinedLength;
    if (!header_.encapsulated) {
      header_.fragments.push_back({in_->position(), pixels.length});
      if (pixels.length > in_->most_bytes()) in_->refuse_truncated();
      return;
    }
    in_->skip(next_element(false).length);  // The table of offsets, which is often empty.
    for (Element item = next_element(false); item.tag != kSequenceEnd; item = next_element(false)) {
      if (item.tag != kItem) refuse_damaged();
      const std::string_view start = in_->peek(4);
      const bool starts_picture = start.starts_with("\xff\xd8\xff") || start == "\xff\x4f\xff\x51";
      header_.fragments.push_back({in_->position(), item.length, starts_picture});
      in_->skip(item.length);
    }
  }

  DicomHeader& header_;
  std::unique_ptr<BufferedStream> in_;
};

std::string_view value_of(const DicomHeader& header, DicomTag tag, std::size_t frame) {
  if (frame < header.by_frame.size() && header.by_frame[frame].contains(tag)) return header.by_frame[frame].at(tag);
  const auto found = header.shared.find(tag);
  return found == header.shared.end() ? std::string_view() : found->second;
}

}  // namespace

std::string_view DicomHeader::text(DicomTag tag, int frame) const { return trimmed(value_of(*this, tag, frame)); }

std::vector<double> DicomHeader::numbers(DicomTag tag, int frame) const {
  std::string words(text(tag, frame));
  std::ranges::replace(words, ',', '.');  // Some writers follow their locale.
  const std::vector<double> all = numbers_in(words);
  return std::ranges::all_of(all, [](double x) { return std::isfinite(x); }) ? all : std::vector<double>();
}

std::optional<double> DicomHeader::number(DicomTag tag, int frame) const {
  const std::vector<double> all = numbers(tag, frame);
  return all.empty() ? std::nullopt : std::optional(all.front());
}

std::optional<int> DicomHeader::binary(DicomTag tag, int frame) const {
  const std::string_view bytes = value_of(*this, tag, frame);
  if (bytes.size() == 2) return load_sample<std::uint16_t>(bytes.data(), big_endian);
  if (bytes.size() == 4) return load_sample<std::int32_t>(bytes.data(), big_endian);
  return std::nullopt;
}

Stream DicomHeader::open() const {
  return deflated_from ? inflated(file_stream(path, *deflated_from), Deflated::kBare) : file_stream(path);
}

bool looks_like_dicom(std::string_view start) {
  if (has_magic(start)) return true;
  // An old file has no preamble, and starts with a short element of group 2 or 8.
  if (start.size() < 8) return false;
  const bool big_endian = start[0] == 0;
  const auto word = [&](int i) { return load_sample<std::uint16_t>(&start[2 * i], big_endian); };
  constexpr int kLastOpeningElement = 0x18, kLongestOpeningValue = 256;
  const std::uint32_t length = names_its_type(start) ? word(3) : load_sample<std::uint32_t>(&start[4], false);
  return (word(0) == 2 || word(0) == 8) && word(1) <= kLastOpeningElement && length <= kLongestOpeningValue &&
         (names_its_type(start) || (length > 0 && !big_endian));
}

DicomHeader read_dicom_header(const std::filesystem::path& path) {
  DicomHeader header{.path = path};
  try {
    Parser(header).read_file();
  } catch (const InputError& error) {
    header.fault = error.what();
  }
  return header;
}

}  // namespace sfumato
