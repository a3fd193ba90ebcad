#pragma once

#include <bit>
#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "core/vector.h"
#include "io/bytes/byte_reader.h"

// How a VDB file stores the values of one node of a tree.

namespace sfumato::vdb {

enum class Number { kBit, kHalf, kFloat, kDouble, kInt32, kInt64 };

struct ValueFormat {
  Number number = Number::kFloat;
  int components = 1;
  bool mask_only = false;         // A leaf has no values but its active states.
  bool saved_as_half = false;     // Only in arrays: lone values keep their full size.
  std::uint32_t compression = 0;  // The file's flags.

  // For "float", "vec3s" and the like. Nothing if the type is not one that can be read.
  static std::optional<ValueFormat> named(const std::string& type);
};

// A bit for each value of a node.
using Mask = std::span<const std::uint64_t>;

constexpr bool is_on(Mask mask, std::size_t i) { return (mask[i / 64] >> (i % 64) & 1U) != 0; }

template <class Visit>
void for_each_on(Mask mask, Visit&& visit) {
  for (std::size_t word = 0; word < mask.size(); ++word) {
    for (std::uint64_t bits = mask[word]; bits != 0; bits &= bits - 1) {
      visit(static_cast<int>(word * 64) + std::countr_zero(bits));
    }
  }
}

std::string read_string(ByteReader& reader);

// A scalar is returned in x.
Vec3f read_value(ByteReader& reader, const ValueFormat& format);

// Sets `format.components` numbers for each bit of `active`, on or off. With no `values`, only moves past them.
void read_node_values(ByteReader& reader, const ValueFormat& format, Mask active, Vec3f background,
                      std::span<float> values);

}  // namespace sfumato::vdb
