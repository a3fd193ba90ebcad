#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string_view>

namespace sfumato {

// How a file stores one number.
enum class SampleType {
  kUint8,
  kInt8,
  kUint16,
  kInt16,
  kUint32,
  kInt32,
  kFloat32,
  kFloat64,
  kUint64,
  kInt64,
  kFloat16,
};

// By any of the names that C and the formats have for it: "unsigned short", "UInt16", "uint16_t", "ushort".
std::optional<SampleType> sample_type_named(std::string_view name);

// The bits of an IEEE 754 half.
struct Float16 {
  std::uint16_t bits = 0;

  explicit operator double() const;
};

// Calls `use` with a zero of the type.
template <class Use>
decltype(auto) with_sample_type(SampleType type, const Use& use) {
  // clang-format off
  switch (type) {
    // NOLINTBEGIN(bugprone-branch-clone)
    case SampleType::kUint8: return use(std::uint8_t{});
    case SampleType::kInt8: return use(std::int8_t{});
    case SampleType::kUint16: return use(std::uint16_t{});
    case SampleType::kInt16: return use(std::int16_t{});
    case SampleType::kUint32: return use(std::uint32_t{});
    case SampleType::kInt32: return use(std::int32_t{});
    case SampleType::kUint64: return use(std::uint64_t{});
    case SampleType::kInt64: return use(std::int64_t{});
    case SampleType::kFloat16: return use(Float16{});
    case SampleType::kFloat32: return use(float{});
    default: return use(double{});
    // NOLINTEND(bugprone-branch-clone)
  }
  // clang-format on
}

inline std::size_t bytes_of(SampleType type) {
  return with_sample_type(type, [](auto zero) { return sizeof(zero); });
}

template <class T>
T load_sample(const void* bytes, bool big_endian) {
  static_assert(std::endian::native == std::endian::little);
  std::array<char, sizeof(T)> copy{};
  std::memcpy(copy.data(), bytes, sizeof(T));
  if (big_endian) std::reverse(copy.begin(), copy.end());
  return std::bit_cast<T>(copy);
}

// How a file stores one voxel: as `channels` samples side by side.
struct VoxelFormat {
  SampleType type = SampleType::kUint8;
  bool big_endian = false;
  int channels = 1;
  bool colour = false;  // The first three channels are red, green and blue. Otherwise only `channel` is wanted.
  int channel = 0;

  [[nodiscard]] std::size_t bytes() const { return bytes_of(type) * channels; }
};

}  // namespace sfumato
