#include "io/bytes/text_streams.h"

#include <Imath/half.h>

#include <cmath>
#include <limits>

#include "core/error.h"
#include "core/text.h"
#include "io/bytes/buffered_stream.h"

namespace sfumato {
namespace {

class SamplesFromText final : public PiecewiseStream {
 public:
  SamplesFromText(Stream text, SampleType type, double scale)
      : PiecewiseStream(text->name()), text_(std::move(text)), type_(type), scale_(scale) {}

 private:
  [[nodiscard]] std::uint64_t most_bytes_to_make() const override {
    return (text_.most_bytes() + 1) / 2 * bytes_of(type_);
  }

  void make_piece(std::string& piece) override {
    for (std::string_view word; piece.empty() && !(word = text_.word()).empty();) {
      const bool fractional = type_ == SampleType::kFloat32 || type_ == SampleType::kFloat64 || scale_ != 1;
      if (word.find(',') == std::string_view::npos || (fractional && has_decimal_comma(word))) {
        append(number_in(word), piece);
      } else {
        for (const std::string_view part : words_in(word)) append(number_in(part), piece);
      }
    }
  }

  void append(std::optional<double> number, std::string& piece) const {
    with_sample_type(type_, [&]<class Sample>(Sample sample) {
      double value = number.value_or(0) * scale_;
      bool fits = number.has_value();
      if constexpr (std::is_integral_v<Sample>) {
        value = std::round(value);
        fits &= value >= std::numeric_limits<Sample>::min() && value < std::exp2(std::numeric_limits<Sample>::digits);
      }
      if (!fits) {
        refuse("{}: a voxel is not a number of the type that the header states; export the scan again", name());
      }
      if constexpr (std::is_arithmetic_v<Sample>) {
        sample = static_cast<Sample>(value);
      } else {
        sample.bits = imath_float_to_half(static_cast<float>(value));
      }
      piece.append(reinterpret_cast<const char*>(&sample), sizeof(sample));
    });
  }

  BufferedStream text_;
  SampleType type_;
  double scale_;
};

// Each digit is so many bits. Anything else is passed over.
class BytesFromDigits final : public PiecewiseStream {
 public:
  BytesFromDigits(Stream text, int digit_bits, std::initializer_list<std::string_view> alphabets)
      : PiecewiseStream(text->name()), text_(std::move(text)), digit_bits_(digit_bits) {
    values_.fill(-1);
    for (const std::string_view digits : alphabets) {
      for (std::size_t i = 0; i < digits.size(); ++i)
        values_[static_cast<std::uint8_t>(digits[i])] = static_cast<int>(i);
    }
  }

 private:
  [[nodiscard]] std::uint64_t most_bytes_to_make() const override { return text_->most_bytes() * digit_bits_ / 8 + 1; }

  void make_piece(std::string& piece) override {
    std::array<char, 1 << 14> digits{};
    while (piece.empty()) {
      const std::size_t count = text_->read_some(digits.data(), digits.size());
      if (count == 0) return;
      for (const char digit : std::string_view(digits.data(), count)) {
        if (digit == '=') held_bits_ = 0;
        const int value = values_[static_cast<std::uint8_t>(digit)];
        if (value < 0) continue;
        held_ = held_ << digit_bits_ | value;
        held_bits_ += digit_bits_;
        if (held_bits_ < 8) continue;
        held_bits_ -= 8;
        piece += static_cast<char>(held_ >> held_bits_);
      }
    }
  }

  Stream text_;
  int digit_bits_;
  std::array<int, 256> values_{};
  std::uint32_t held_ = 0;
  int held_bits_ = 0;
};

}  // namespace

Stream samples_from_text(Stream text, SampleType type, double scale) {
  return std::make_unique<SamplesFromText>(std::move(text), type, scale);
}

Stream from_base64(Stream text) {
  const std::initializer_list<std::string_view> digits{
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"};
  return std::make_unique<BytesFromDigits>(std::move(text), 6, digits);
}

Stream from_hexadecimal(Stream text) {
  const std::initializer_list<std::string_view> digits{"0123456789abcdef", "0123456789ABCDEF"};
  return std::make_unique<BytesFromDigits>(std::move(text), 4, digits);
}

}  // namespace sfumato
