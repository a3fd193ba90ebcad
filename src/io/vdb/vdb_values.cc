#include "io/vdb/vdb_values.h"

#include <Imath/half.h>
#include <blosc.h>
#include <zlib.h>

#include <map>
#include <vector>

namespace sfumato::vdb {
namespace {

constexpr std::uint32_t kZip = 1;
constexpr std::uint32_t kActiveValuesOnly = 2;
constexpr std::uint32_t kBlosc = 4;

// The byte before a node's values says what its inactive ones are. Where there are two, a mask picks the second.
enum Inactive : std::uint8_t {
  kBackground,
  kMinusBackground,
  kOneValue,
  kMinusOrPlusBackground,
  kValueOrBackground,
  kTwoValues,
  kAllStored,
};

std::size_t size_of(Number number) {
  switch (number) {
    case Number::kBit:
      return 1;
    case Number::kHalf:
      return 2;
    case Number::kFloat:
    case Number::kInt32:
      return 4;
    default:
      return 8;
  }
}

template <class Stored>
void convert_from(std::string_view bytes, float* numbers) {
  for (std::size_t i = 0; i < bytes.size() / sizeof(Stored); ++i) {
    Stored stored;
    std::memcpy(&stored, &bytes[i * sizeof(Stored)], sizeof(Stored));
    if constexpr (std::is_same_v<Stored, std::uint16_t>) {
      numbers[i] = imath_half_to_float(stored);
    } else {
      numbers[i] = static_cast<float>(stored);
    }
  }
}

void convert(std::string_view bytes, Number number, float* numbers) {
  switch (number) {
    case Number::kBit:
      return convert_from<std::uint8_t>(bytes, numbers);
    case Number::kHalf:
      return convert_from<std::uint16_t>(bytes, numbers);
    case Number::kFloat:
      return convert_from<float>(bytes, numbers);
    case Number::kDouble:
      return convert_from<double>(bytes, numbers);
    case Number::kInt32:
      return convert_from<std::int32_t>(bytes, numbers);
    case Number::kInt64:
      return convert_from<std::int64_t>(bytes, numbers);
  }
}

bool decompress(std::string_view packed, std::uint32_t compression, std::string& bytes) {
  if ((compression & kBlosc) != 0) {
    std::size_t size = 0;
    return blosc_cbuffer_validate(packed.data(), packed.size(), &size) == 0 && size == bytes.size() &&
           blosc_decompress_ctx(packed.data(), bytes.data(), size, 1) == static_cast<int>(size);
  }
  uLongf size = bytes.size();
  const auto* source = reinterpret_cast<const Bytef*>(packed.data());
  return uncompress(reinterpret_cast<Bytef*>(bytes.data()), &size, source, packed.size()) == Z_OK &&
         size == bytes.size();
}

// With null `numbers`, only moves past the array.
void read_array(ByteReader& reader, const ValueFormat& format, std::size_t count, float* numbers) {
  const bool halved = format.saved_as_half && (format.number == Number::kFloat || format.number == Number::kDouble);
  if (halved && count == 0) return;
  const Number number = halved ? Number::kHalf : format.number;
  const auto size = static_cast<std::int64_t>(count * format.components * size_of(number));

  // A length that is not positive marks bytes that compression would not have shortened.
  const std::int64_t packed_size = (format.compression & (kZip | kBlosc)) != 0 ? reader.read<std::int64_t>() : -size;
  if (packed_size <= 0 ? packed_size != -size : packed_size > 2 * size + 1024) {
    reader.refuse_damaged("a block of values has the wrong length");
  }
  if (numbers == nullptr || size == 0) return reader.skip(std::abs(packed_size));
  if (packed_size <= 0) return convert(reader.bytes(size), number, numbers);
  std::string bytes(size, 0);
  if (!decompress(reader.bytes(packed_size), format.compression, bytes)) {
    reader.refuse_damaged("a block of values cannot be decompressed");
  }
  convert(bytes, number, numbers);
}

}  // namespace

std::optional<ValueFormat> ValueFormat::named(const std::string& type) {
  static const std::map<std::string, ValueFormat> formats{
      {"half", {Number::kHalf}},        {"float", {Number::kFloat}},     {"double", {Number::kDouble}},
      {"int32", {Number::kInt32}},      {"int64", {Number::kInt64}},     {"bool", {Number::kBit}},
      {"vec3s", {Number::kFloat, 3}},   {"vec3d", {Number::kDouble, 3}}, {"vec3i", {Number::kInt32, 3}},
      {"mask", {Number::kBit, 1, true}}};
  const auto found = formats.find(type);
  return found == formats.end() ? std::nullopt : std::optional(found->second);
}

std::string read_string(ByteReader& reader) {
  constexpr std::uint32_t kLongestName = 1 << 16;
  const auto size = reader.read<std::uint32_t>();
  if (size > kLongestName) reader.refuse_damaged("a name is too long");
  return std::string(reader.bytes(size));
}

Vec3f read_value(ByteReader& reader, const ValueFormat& format) {
  float numbers[3] = {};
  convert(reader.bytes(format.components * size_of(format.number)), format.number, numbers);
  return {numbers[0], numbers[1], numbers[2]};
}

void read_node_values(ByteReader& reader, const ValueFormat& format, Mask active, Vec3f background,
                      std::span<float> values) {
  const auto inactive = reader.read<std::uint8_t>();
  if (inactive > kAllStored) reader.refuse_damaged("a node has an unknown layout");
  Vec3f first = inactive == kBackground ? background : -background;
  Vec3f second = background;
  if (inactive == kOneValue || inactive == kValueOrBackground || inactive == kTwoValues) {
    first = read_value(reader, format);
  }
  if (inactive == kTwoValues) second = read_value(reader, format);
  std::vector<std::uint64_t> picks_second;
  if (inactive == kMinusOrPlusBackground || inactive == kValueOrBackground || inactive == kTwoValues) {
    picks_second.resize(active.size());
    std::memcpy(picks_second.data(), reader.bytes(active.size_bytes()).data(), active.size_bytes());
  }

  const std::size_t count = active.size() * 64;
  std::size_t stored = count;
  if ((format.compression & kActiveValuesOnly) != 0 && inactive != kAllStored) {
    stored = 0;
    for (const std::uint64_t word : active) stored += std::popcount(word);
  }
  if (values.empty() || stored == count) {
    return read_array(reader, format, stored, values.empty() ? nullptr : values.data());
  }

  std::vector<float> active_values(stored * format.components);
  read_array(reader, format, stored, active_values.data());
  const std::size_t stride = format.components;
  for (int c = 0; c < format.components; ++c) {
    for (std::size_t i = c; i < values.size(); i += stride) values[i] = first[c];
    for_each_on(picks_second, [&](int i) { values[i * stride + c] = second[c]; });
    std::size_t next = 0;
    for_each_on(active, [&](int i) { values[i * stride + c] = active_values[next++ * stride + c]; });
  }
}

}  // namespace sfumato::vdb
