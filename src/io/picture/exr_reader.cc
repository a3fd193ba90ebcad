#include <Iex.h>
#include <ImfChannelList.h>
#include <ImfFrameBuffer.h>
#include <ImfHeader.h>
#include <ImfIO.h>
#include <ImfInputFile.h>

#include <algorithm>
#include <array>
#include <vector>

#include <cstring>
#include "core/error.h"
#include "io/picture/exr_file.h"
#include "io/picture/picture_file.h"

namespace sfumato {
namespace {

constexpr std::size_t kMostPixelsPerByte = 100'000;  // A blank picture under the best compression has a few thousand.

class MemoryStream : public Imf::IStream {
 public:
  explicit MemoryStream(std::string_view bytes) : Imf::IStream(""), bytes_(bytes) {}

  bool read(char* data, int count) override {
    if (position_ > bytes_.size() || bytes_.copy(data, count, position_) != static_cast<std::size_t>(count)) {
      throw Iex::InputExc("the file ends early");
    }
    position_ += count;
    return position_ < bytes_.size();
  }
  std::uint64_t tellg() override { return position_; }
  void seekg(std::uint64_t position) override { position_ = position; }

 private:
  std::string_view bytes_;
  std::uint64_t position_ = 0;
};

// OpenEXR allocates what an attribute claims before it finds that the file is shorter.
void check_attributes(std::string_view bytes) {
  constexpr std::size_t kFirstAttribute = 8;
  for (std::size_t at = kFirstAttribute; at < bytes.size() && bytes[at] != '\0';) {
    const std::size_t type_end = bytes.find('\0', std::min(bytes.find('\0', at), bytes.size()) + 1);
    std::uint32_t size = 0;
    if (type_end >= bytes.size() - sizeof(size)) throw Iex::InputExc("the file ends early");
    std::memcpy(&size, &bytes[type_end + 1], sizeof(size));
    at = type_end + 1 + sizeof(size) + size;
    if (at > bytes.size()) throw Iex::InputExc("the file ends early");
  }
}

// Opening a file allocates by its size, so the header is read once before that.
void check_windows(std::string_view bytes, const std::string& name) {
  MemoryStream stream(bytes);
  std::array<int, 2> magic_and_version{};
  stream.read(reinterpret_cast<char*>(magic_and_version.data()), sizeof magic_and_version);
  Imf::Header header;
  header.readFrom(stream, magic_and_version[1]);
  for (const Imath::Box2i& window : {header.dataWindow(), header.displayWindow()}) {
    check_picture_size(std::int64_t{window.max.x} - window.min.x + 1, std::int64_t{window.max.y} - window.min.y + 1,
                       bytes.size() * kMostPixelsPerByte, name);
  }
  if (header.hasTileDescription()) {
    const Imf::TileDescription& tile = header.tileDescription();
    check_picture_size(tile.xSize, tile.ySize, bytes.size() * kMostPixelsPerByte, name);
  }
}

// The channels of red, green, blue and alpha: the plain ones, or one grey channel, or a compositor's main layer.
std::array<std::string, 4> color_channels(const Imf::ChannelList& list, const std::string& name) {
  std::vector<std::string> names;
  for (auto channel = list.begin(); channel != list.end(); ++channel) names.emplace_back(channel.name());
  if (list.findChannel("Y") != nullptr && list.findChannel("RY") == nullptr) return {"Y", "Y", "Y", "A"};
  if (names.size() == 1) return {names[0], names[0], names[0], "A"};
  if (list.findChannel("R") != nullptr) return {"R", "G", "B", "A"};
  for (const std::string_view ending : {"Combined.R", ".R"}) {
    for (const std::string& red : names) {
      if (!red.ends_with(ending)) continue;
      const std::string layer = red.substr(0, red.size() - 1);
      return {red, layer + "G", layer + "B", layer + "A"};
    }
  }
  refuse("{}: has no R, G and B channels; export it as RGB", name);
}

std::size_t offset_in(const Imath::Box2i& window, int x, int y) {
  return (static_cast<std::size_t>(y - window.min.y) * (window.size().x + 1) + (x - window.min.x)) * 4;
}

Picture blank(const Imath::Box2i& window) {
  return {.width = window.size().x + 1,
          .height = window.size().y + 1,
          .rgba = std::vector<float>(offset_in(window, window.max.x, window.max.y) + 4)};
}

Picture read_data_window(Imf::InputFile& file, const std::string& name) {
  const Imath::Box2i window = file.header().dataWindow();
  const std::array<std::string, 4> channels = color_channels(file.header().channels(), name);
  const bool grey = channels[0] == channels[1];
  Picture picture = blank(window);
  Imf::FrameBuffer buffer;
  for (int c = grey ? 2 : 0; c < 4; ++c) {
    const double if_absent = c == 3 ? 1 : 0;
    buffer.insert(channels[c],
                  Imf::Slice::Make(Imf::FLOAT, &picture.rgba[c], window, 4 * sizeof(float), 0, 1, 1, if_absent));
  }
  file.setFrameBuffer(buffer);
  file.readPixels(window.min.y, window.max.y);
  for (std::size_t i = 0; grey && i < picture.rgba.size(); i += 4)
    std::fill_n(&picture.rgba[i], 2, picture.rgba[i + 2]);
  return picture;
}

Picture reframe(const Picture& picture, const Imath::Box2i& from, const Imath::Box2i& to) {
  Picture framed = blank(to);
  const int left = std::max(from.min.x, to.min.x);
  const int right = std::min(from.max.x, to.max.x);
  for (int y = std::max(from.min.y, to.min.y); left <= right && y <= std::min(from.max.y, to.max.y); ++y) {
    std::copy_n(&picture.rgba[offset_in(from, left, y)], 4 * (right - left + 1), &framed.rgba[offset_in(to, left, y)]);
  }
  return framed;
}

}  // namespace

bool is_exr(std::string_view bytes) { return bytes.starts_with("\x76\x2f\x31\x01"); }

Picture decode_exr(std::string_view bytes, const std::string& name) {
  try {
    check_attributes(bytes);
    check_windows(bytes, name);
    MemoryStream stream(bytes);
    Imf::InputFile file(stream);
    const Imf::Header& header = file.header();
    Picture picture = read_data_window(file, name);
    if (header.dataWindow() == header.displayWindow()) return picture;
    return reframe(picture, header.dataWindow(), header.displayWindow());
  } catch (const Iex::BaseExc&) {
    refuse("{}: the picture is truncated or damaged; export or copy it again", name);
  }
}

}  // namespace sfumato
