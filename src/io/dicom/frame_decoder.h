#pragma once

#include <cstddef>
#include <string_view>

namespace sfumato {

// What a compressed picture must unpack to: little-endian samples, with the channels of a pixel side by side.
struct FrameShape {
  int width = 0, height = 0;
  int channels = 1;
  int sample_bytes = 2;

  bool operator==(const FrameShape&) const = default;
  [[nodiscard]] std::size_t pixels() const { return static_cast<std::size_t>(width) * height; }
  [[nodiscard]] std::size_t bytes() const { return pixels() * channels * sample_bytes; }
};

enum class Decoded { kWhole, kDamaged, kOtherShape };

// What each module that holds a codec offers.
class FrameDecoder {
 public:
  virtual ~FrameDecoder() = default;

  // Colours are left in the space in which the DICOM header says they are.
  [[nodiscard]] virtual Decoded decode(std::string_view packed, const FrameShape& shape, char* samples) const = 0;
};

// For a codec whose samples are narrower or wider than the shape's.
template <class Sample>
void store_sample(Sample sample, const FrameShape& shape, std::size_t index, char* samples) {
  for (int byte = 0; byte < shape.sample_bytes; ++byte) {
    samples[index * shape.sample_bytes + byte] = static_cast<char>(static_cast<int>(sample) >> (8 * byte));
  }
}

}  // namespace sfumato
