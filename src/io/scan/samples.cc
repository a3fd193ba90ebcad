#include "io/scan/samples.h"

#include <Imath/half.h>

#include "core/text.h"

namespace sfumato {

std::optional<SampleType> sample_type_named(std::string_view name) {
  using enum SampleType;
  constexpr std::array<std::pair<SampleType, std::string_view>, 11> kNames{{
      {kUint8, " uint8 uchar unsignedchar "},
      {kInt8, " int8 char signedchar "},
      {kUint16, " uint16 ushort unsignedshort unsignedshortint "},
      {kInt16, " int16 short shortint signedshort signedshortint "},
      {kUint32, " uint32 uint unsignedint "},
      {kInt32, " int32 int signedint "},
      {kUint64, " uint64 ulonglong unsignedlong unsignedlonglong unsignedlonglongint "},
      {kInt64, " int64 long longlong longlongint signedlonglong signedlonglongint "},
      {kFloat16, " float16 "},
      {kFloat32, " float32 float "},
      {kFloat64, " float64 double "},
  }};
  std::string plain = lowercase(name.substr(0, name.size() - (name.ends_with("_t") ? 2 : 0)));
  std::erase_if(plain, [](char c) { return c == ' ' || c == '_'; });
  plain = ' ' + plain + ' ';
  for (const auto& [type, names] : kNames) {
    if (names.find(plain) != std::string_view::npos) return type;
  }
  return std::nullopt;
}

Float16::operator double() const { return imath_half_to_float(bits); }

}  // namespace sfumato
