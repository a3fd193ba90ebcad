// ITU-T T.81, annexes B, C and H.

#include "io/dicom/lossless_jpeg.h"

#include <map>
#include <numeric>
#include <span>
#include <string>
#include <vector>

#include "io/scan/samples.h"

namespace sfumato {
namespace {

constexpr int kLongestCode = 16;
constexpr int kGreatestCategory = 16;

int byte_at(std::string_view bytes, std::size_t i) {
  return i < bytes.size() ? static_cast<std::uint8_t>(bytes[i]) : 0;
}
int word_at(std::string_view bytes, std::size_t i) { return byte_at(bytes, i) << 8 | byte_at(bytes, i + 1); }

// What comes before the coded samples.
struct Segments {
  bool lossless = false;
  bool restarts = false;
  std::string_view frame, scan, coded;
  std::map<int, std::string_view> codes;  // Counts by length, and then symbols.
};

void add_codes(std::string_view body, Segments& segments) {
  while (body.size() > kLongestCode) {
    std::size_t size = kLongestCode;
    for (int length = 1; length <= kLongestCode; ++length) size += byte_at(body, length);
    if (size >= body.size()) return;
    segments.codes[byte_at(body, 0)] = body.substr(1, size);
    body.remove_prefix(size + 1);
  }
}

std::optional<Segments> segments_of(std::string_view packed) {
  constexpr int kFirstFrame = 0xffc0, kLosslessFrame = 0xffc3, kCodes = 0xffc4, kStart = 0xffd8, kScan = 0xffda;
  constexpr int kRestartInterval = 0xffdd, kFill = 0xffff;
  if (word_at(packed, 0) != kStart) return std::nullopt;
  Segments segments;
  for (std::size_t at = 2;;) {
    while (word_at(packed, at) == kFill) ++at;
    const int marker = word_at(packed, at);
    const std::size_t length = word_at(packed, at + 2);
    if (marker < kFirstFrame || length < 2 || at + 2 + length > packed.size()) return std::nullopt;
    const std::string_view body = packed.substr(at + 4, length - 2);
    at += 2 + length;
    if (marker <= kLosslessFrame) segments.frame = body;
    segments.lossless |= marker == kLosslessFrame;
    segments.restarts |= marker == kRestartInterval && word_at(body, 0) != 0;
    if (marker == kCodes) add_codes(body, segments);
    if (marker == kScan) {
      segments.scan = body;
      segments.coded = packed.substr(at);
      return segments;
    }
  }
}

// Up to the next marker, and without the zero that follows each 0xff.
std::string unstuffed(std::string_view coded, std::size_t spare_bytes) {
  std::string bytes;
  bytes.reserve(coded.size() + spare_bytes);
  for (std::size_t at = 0; at < coded.size();) {
    const std::size_t next = std::min(coded.find('\xff', at), coded.size());
    const bool stuffed = next + 1 < coded.size() && coded[next + 1] == 0;
    bytes.append(coded, at, next - at + (stuffed ? 1 : 0));
    if (!stuffed) break;
    at = next + 2;
  }
  return bytes;
}

// A sample's difference from its prediction is a Huffman code for its size in bits, and then those bits.
class DifferenceCode {
 public:
  // As many whole differences as a short run of bits holds, up to three.
  struct Run {
    std::uint8_t bits = 0;
    std::uint8_t count = 0;
    std::array<std::uint16_t, 3> differences{};
  };
  static constexpr int kRunBits = 12;

  explicit DifferenceCode(std::string_view table) {
    std::uint32_t end = 0;
    for (int length = 1; length <= kLongestCode; ++length) {
      for (int i = 0; i < byte_at(table, length - 1); ++i) {
        const int category = byte_at(table, kLongestCode + codes_.size());
        end += 1U << (kLongestCode - length);
        codes_.push_back({end, length, category});
      }
    }
    for (std::uint64_t bits = 0; bits < runs_.size(); ++bits) {
      Run& run = runs_[bits];
      while (run.count < run.differences.size()) {
        const Run next = one(bits << (64 - kRunBits + run.bits - 1) << 1);
        if (next.count == 0 || run.bits + next.bits > kRunBits) break;
        run.bits += next.bits;
        run.differences[run.count++] = next.differences[0];
      }
    }
  }

  // The next bits are the highest of `bits`. The count is 0 if the first difference is too long.
  [[nodiscard]] const Run& run(std::uint64_t bits) const { return runs_[bits >> (64 - kRunBits)]; }

  // The count is 0 if the bits are no code.
  [[nodiscard]] Run one(std::uint64_t bits) const {
    const auto code = std::ranges::find_if(codes_, [&](const Code& c) { return bits >> (64 - kLongestCode) < c.end; });
    if (code == codes_.end() || code->category > kGreatestCategory) return {};
    const int extra_bits = code->category % kGreatestCategory;
    int difference = code->category == kGreatestCategory ? 1 << 15 : 0;
    if (extra_bits > 0) {
      difference = static_cast<int>(bits << code->length >> (64 - extra_bits));
      if (difference < 1 << (extra_bits - 1)) difference -= (1 << extra_bits) - 1;
    }
    return {static_cast<std::uint8_t>(code->length + extra_bits), 1, {static_cast<std::uint16_t>(difference)}};
  }

 private:
  struct Code {
    std::uint32_t end;  // Of the 16-bit numbers that start with it.
    int length, category;
  };

  std::vector<Code> codes_;
  std::vector<Run> runs_ = std::vector<Run>(1 << kRunBits);
};

bool decode_differences(const DifferenceCode& code, std::string_view coded, std::span<std::uint16_t> differences) {
  constexpr int kRunsInWord = 4;
  constexpr std::ptrdiff_t kMostInWord = kRunsInWord * 3;
  constexpr std::size_t kSpareBytes = 16;
  std::string bytes = unstuffed(coded, kSpareBytes);
  const std::size_t end_bit = 8 * bytes.size();
  bytes.append(kSpareBytes, '\0');
  std::size_t bit = 0;
  const auto next_bits = [&, data = bytes.data()] {
    return __builtin_bswap64(load_sample<std::uint64_t>(data + bit / 8, false)) << bit % 8;
  };
  std::uint16_t* out = differences.data();
  std::uint16_t* const end = out + differences.size();
  while (out < end && bit < end_bit) {
    std::uint64_t bits = next_bits();
    if (end - out >= kMostInWord && code.run(bits).count > 0) {
      // A run of none takes no bits, so it waits for the next round without a branch.
#pragma GCC unroll 4
      for (int i = 0; i < kRunsInWord; ++i) {
        const DifferenceCode::Run& run = code.run(bits);
        bits <<= run.bits;
        bit += run.bits;
        std::memcpy(out, run.differences.data(), sizeof(run.differences));
        out += run.count;
      }
      continue;
    }
    const DifferenceCode::Run run = code.one(bits);
    if (run.count == 0) return false;
    *out++ = run.differences[0];
    bit += run.bits;
  }
  return out == end && bit <= end_bit;
}

}  // namespace

std::optional<int> jpeg_precision(std::string_view packed) {
  const std::optional<Segments> segments = segments_of(packed);
  return segments && !segments->frame.empty() ? std::optional(byte_at(segments->frame, 0)) : std::nullopt;
}

std::optional<Decoded> decode_usual_lossless_jpeg(std::string_view packed, const FrameShape& shape, char* samples) {
  const std::optional<Segments> segments = segments_of(packed);
  if (!segments || !segments->lossless || segments->restarts) return std::nullopt;
  const int precision = byte_at(segments->frame, 0);
  const FrameShape found{word_at(segments->frame, 3), word_at(segments->frame, 1), byte_at(segments->frame, 5)};
  const auto table = segments->codes.find(byte_at(segments->scan, 2) >> 4);
  const int predictor = byte_at(segments->scan, 3), point_transform = byte_at(segments->scan, 5);
  if (found != shape || shape.channels != 1 || precision < 2 || precision > 16 || predictor != 1 ||
      point_transform != 0 || table == segments->codes.end()) {
    return std::nullopt;
  }
  const std::span words(reinterpret_cast<std::uint16_t*>(samples), shape.pixels());
  if (!decode_differences(DifferenceCode(table->second), segments->coded, words)) return Decoded::kDamaged;
  auto above = static_cast<std::uint16_t>(1 << (precision - 1));
  for (int y = 0; y < shape.height; ++y) {
    const std::span row = words.subspan(static_cast<std::size_t>(y) * shape.width, shape.width);
    std::inclusive_scan(row.begin(), row.end(), row.begin(), std::plus<std::uint16_t>(), above);
    above = row.front();
  }
  return Decoded::kWhole;
}

}  // namespace sfumato
