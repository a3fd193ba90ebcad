#include "io/dicom/dicom_image.h"

#include "core/error.h"
#include "core/memory.h"
#include "core/wording.h"
#include "image/blackbody.h"
#include "io/dicom/dicom_codecs.h"
#include "io/scan/scan_builder.h"

namespace sfumato {
namespace {

using enum DicomTag;

SampleType sample_type(const DicomHeader& header, int bits, bool is_signed) {
  using enum SampleType;
  if (header.float_pixels && (bits == 32 || bits == 64)) return bits == 32 ? kFloat32 : kFloat64;
  if (bits == 1 || bits == 8) return is_signed ? kInt8 : kUint8;
  if (bits == 16) return is_signed ? kInt16 : kUint16;
  if (bits == 32) return is_signed ? kInt32 : kUint32;
  refuse("{}: BitsAllocated is {}, and must be 1, 8, 16 or 32; export it again", header.path.string(), bits);
}

// Two pixels are stored as Y, Y, Cb, Cr.
bool shares_chroma(const DicomHeader& header) {
  return !header.encapsulated && header.binary(kSamplesPerPixel) == 3 && header.text(kPhotometric).ends_with("_422");
}

template <class Sample>
void take_luminance(const DicomHeader& header, std::size_t pixels, const char* colours, char* samples) {
  const bool planar = !header.encapsulated && header.binary(kPlanar) == 1;
  const bool paired = shares_chroma(header);
  // JPEG 2000 undoes its own YBR_RCT and YBR_ICT.
  const bool has_luma = header.text(kPhotometric).starts_with("YBR_") && !header.text(kPhotometric).ends_with("CT");
  for (std::size_t i = 0; i < pixels; ++i) {
    const auto channel = [&](std::size_t c) {
      const std::size_t index = paired ? i / 2 * 4 + i % 2 : planar ? c * pixels + i : 3 * i + c;
      return static_cast<double>(load_sample<Sample>(colours + index * sizeof(Sample), false));
    };
    const auto grey =
        static_cast<Sample>(has_luma ? channel(0) : std::round(luminance({channel(0), channel(1), channel(2)})));
    std::memcpy(samples + i * sizeof(Sample), &grey, sizeof(Sample));
  }
}

}  // namespace

DicomImage::DicomImage(DicomHeader header) : header_(std::move(header)) {
  const std::string name = header_.path.string();
  const double frames = std::clamp(header_.number(kFrameCount).value_or(1), 1.0, 1e12);
  const Int3 size = checked_scan_size(name, header_.binary(kColumns).value_or(0), header_.binary(kRows).value_or(0),
                                      static_cast<std::int64_t>(frames));
  bits_allocated_ = header_.binary(kBitsAllocated).value_or(0);
  bits_stored_ = header_.binary(kBitsStored).value_or(0);
  if (bits_stored_ < 1 || bits_stored_ > bits_allocated_) bits_stored_ = bits_allocated_;
  type_ = sample_type(header_, bits_allocated_, is_signed());
  shape_ = {size.x, size.y, header_.binary(kSamplesPerPixel).value_or(1), static_cast<int>(bytes_of(type_))};
  frames_ = size.z;
  if (shape_.channels != 1 && (shape_.channels != 3 || header_.float_pixels || bits_allocated_ == 1)) {
    refuse("{}: SamplesPerPixel is {}, which is neither grey nor colour; export it again", name, shape_.channels);
  }
  require_memory(static_cast<double>(shape_.bytes()), name + ": a frame", "check its header");
  if (header_.encapsulated) {
    find_frames();
    return;
  }
  constexpr std::uint64_t kMostPaddingBytes = 256;
  const std::uint64_t needed = (plain_frame_bits() * frames_ + 7) / 8, held = header_.fragments.front().size;
  if (held < needed || held > needed + needed / 4 + kMostPaddingBytes) {
    refuse("{}: its header is wrong: {}x{}x{} pixels need {} bytes, and it holds {}; export it again", name, size.x,
           size.y, size.z, needed, held);
  }
}

std::uint64_t DicomImage::plain_frame_bits() const {
  return shape_.pixels() * bits_allocated_ * (shares_chroma(header_) ? 2 : shape_.channels);
}

void DicomImage::find_frames() {
  const std::vector<DicomFragment>& fragments = header_.fragments;
  for (std::size_t i = 0; i < fragments.size(); ++i) {
    if (i == 0 || std::ssize(fragments) == frames_ || (frames_ > 1 && fragments[i].starts_picture)) {
      first_fragments_.push_back(i);
    }
  }
  if (std::ssize(first_fragments_) != frames_) {
    refuse("{}: its header claims {} frames, and it holds {} that can be found; export it again, uncompressed",
           header_.path.string(), frames_, first_fragments_.size());
  }
  first_fragments_.push_back(fragments.size());
}

void DicomImage::read_bytes(std::uint64_t offset, std::size_t count, char* bytes) const {
  const auto read = [&](std::uint64_t from, std::size_t size, char* into) {
    const Stream stream = header_.open();
    stream->skip(from);
    stream->read(into, size);
  };
  if (!header_.deflated_from || frames_ == 1 || header_.encapsulated) return read(offset, count, bytes);
  const DicomFragment& all = header_.fragments.front();
  std::call_once(inflated_once_, [&] {
    require_memory(static_cast<double>(all.size), header_.path.string() + ": inflating it", "export it uncompressed");
    inflated_ = std::make_unique_for_overwrite<char[]>(all.size);
    read(all.offset, all.size, inflated_.get());
  });
  std::memcpy(bytes, &inflated_[offset - all.offset], count);
}

void DicomImage::read_plain(int frame, char* samples) const {
  const std::uint64_t first_bit = plain_frame_bits() * frame;
  const std::uint64_t offset = header_.fragments.front().offset + first_bit / 8;
  const std::size_t count = (first_bit % 8 + plain_frame_bits() + 7) / 8;
  if (bits_allocated_ == 1) {
    std::string packed(count, '\0');
    read_bytes(offset, count, packed.data());
    for (std::size_t i = 0, bit = first_bit % 8; i < shape_.pixels(); ++i, ++bit) {
      samples[i] = static_cast<char>(packed[bit / 8] >> bit % 8 & 1);
    }
    return;
  }
  read_bytes(offset, count, samples);
  for (std::size_t i = 0; header_.big_endian && i < count; i += shape_.sample_bytes) {
    std::reverse(samples + i, samples + i + shape_.sample_bytes);
  }
}

void DicomImage::read_compressed(int frame, char* samples) const {
  std::string packed;
  for (std::size_t i = first_fragments_[frame]; i < first_fragments_[frame + 1]; ++i) {
    const DicomFragment& fragment = header_.fragments[i];
    packed.resize(packed.size() + fragment.size);
    read_bytes(fragment.offset, fragment.size, &packed[packed.size() - fragment.size]);
  }
  const std::string name = header_.path.string();
  const std::optional<Decoded> decoded = decode_dicom_frame(header_.text(kTransferSyntax), packed, shape_, samples);
  if (!decoded) {
    refuse("{}: its compression, {}, is not supported; export it uncompressed", name,
           printable(header_.text(kTransferSyntax)));
  }
  if (decoded == Decoded::kOtherShape) {
    refuse("{}: its header is wrong: the compressed picture is not of {}x{} pixels; export it again", name,
           shape_.width, shape_.height);
  }
  if (decoded == Decoded::kDamaged) {
    refuse("{}: its compressed pixels are truncated or damaged; copy or export it again", name);
  }
}

// The other bits may hold an overlay, and need not repeat the sign.
void DicomImage::keep_stored_bits(char* samples) const {
  const int high_bit = header_.binary(kHighBit).value_or(0);
  const bool shifted = !header_.encapsulated && high_bit >= bits_stored_ && high_bit < bits_allocated_;
  const int spare = bits_allocated_ - bits_stored_;
  const int above = shifted ? bits_allocated_ - 1 - high_bit : spare;
  with_sample_type(type_, [&]<class Sample>(Sample) {
    if constexpr (std::is_integral_v<Sample>) {
      auto* const all = reinterpret_cast<Sample*>(samples);
      const std::size_t count = shape_.pixels();
#pragma omp simd
      for (std::size_t i = 0; i < count; ++i) all[i] = static_cast<Sample>(all[i] << above) >> spare;
    }
  });
}

void DicomImage::read_frame(int frame, char* samples) const {
  const auto read = header_.encapsulated ? &DicomImage::read_compressed : &DicomImage::read_plain;
  if (shape_.channels == 1) {
    (this->*read)(frame, samples);
    if (bits_stored_ < bits_allocated_) keep_stored_bits(samples);
    return;
  }
  const auto colours = std::make_unique_for_overwrite<char[]>(shape_.bytes());
  (this->*read)(frame, colours.get());
  with_sample_type(type_, [&]<class Sample>(Sample) {
    if constexpr (std::is_integral_v<Sample>) take_luminance<Sample>(header_, shape_.pixels(), colours.get(), samples);
  });
}

}  // namespace sfumato
