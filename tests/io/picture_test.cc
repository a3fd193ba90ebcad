#include <ImfChannelList.h>
#include <ImfHeader.h>
#include <ImfMultiPartInputFile.h>
#include <ImfRgbaFile.h>
#include <gmock/gmock.h>
#include <stb_image_write.h>

#include <array>
#include <cmath>
#include <random>

#include "core/files.h"
#include "io/picture/exr_file.h"
#include "io/picture/picture_file.h"
#include "io/picture/png_file.h"
#include "io/picture/texture_file.h"
#include "sfumato/error.h"
#include "support/scratch_folder.h"

namespace sfumato {
namespace {

using testing::ElementsAre;
using testing::FloatNear;
using testing::HasSubstr;
using testing::Pointwise;
using testing::ThrowsMessage;

// Noise above and nothing below, so that some chunks compress and others do not.
Picture half_noise(int width, int height) {
  Picture picture{.width = width, .height = height, .rgba = std::vector<float>(std::size_t{4} * width * height)};
  std::mt19937 random(width);
  std::generate_n(picture.rgba.begin(), picture.rgba.size() / 2,
                  [&] { return std::uniform_real_distribution<float>()(random); });
  return picture;
}

Imf::PixelType stored_type(const Picture& picture, const char* channel, int part = 0) {
  const ScratchFolder folder;
  write_atomically(folder / "a.exr", encode_exr(picture));
  return Imf::MultiPartInputFile((folder / "a.exr").c_str()).header(part).channels()[channel].type;
}

void append(void* bytes, void* data, int size) {
  static_cast<std::string*>(bytes)->append(static_cast<char*>(data), size);
}

// A plain colour in each of stb's formats: sRGB codes (255, 188, 0), which is linear (1, 0.5, 0).
std::array<std::string, 5> orange_files() {
  constexpr int kSide = 64;
  std::vector<unsigned char> codes;
  std::vector<float> linear;
  for (int i = 0; i < kSide * kSide; ++i) {
    codes.insert(codes.end(), {255, 188, 0});
    linear.insert(linear.end(), {1, 0.5F, 0});
  }
  std::array<std::string, 5> files;
  auto& [png, jpeg, tga, bmp, hdr] = files;
  stbi_write_png_to_func(append, &png, kSide, kSide, 3, codes.data(), 0);
  stbi_write_jpg_to_func(append, &jpeg, kSide, kSide, 3, codes.data(), 100);
  stbi_write_tga_to_func(append, &tga, kSide, kSide, 3, codes.data());
  stbi_write_bmp_to_func(append, &bmp, kSide, kSide, 3, codes.data());
  stbi_write_hdr_to_func(append, &hdr, kSide, kSide, 3, linear.data());
  return files;
}

TEST(Exr, OpenExrReadsBackWhatIsWritten) {
  for (const int size : {1, 15, 16, 17, 50}) {
    Picture picture = half_noise(size + 2, size);
    EXPECT_THAT(decode_exr(encode_exr(picture), "a").rgba, Pointwise(FloatNear(0x1p-12F), picture.rgba));
    picture.presentation.full_float = true;
    EXPECT_EQ(decode_exr(encode_exr(picture), "a").rgba, picture.rgba);
  }
}

TEST(Exr, ColourIsHalfUnlessItWouldOverflowAndDepthNeverIs) {
  Picture picture{.width = 1, .height = 1, .rgba = {1, 2, 3, 1}, .layers = {{{"Z"}, {INFINITY}}, {{"key.R"}, {1}}}};
  EXPECT_EQ(stored_type(picture, "R"), Imf::HALF);
  EXPECT_EQ(stored_type(picture, "Z"), Imf::FLOAT);
  picture.rgba[1] = 1e6;
  EXPECT_EQ(stored_type(picture, "key.R"), Imf::HALF);
  EXPECT_THAT(decode_exr(encode_exr(picture), "a").rgba, ElementsAre(1, 1e6, 3, 1));
}

TEST(Exr, ADeepPictureFlattensAndKeepsItsLayers) {
  Picture picture{.width = 2, .height = 2, .rgba = std::vector<float>(16), .deep_counts = {0, 2, 0, 0}};
  picture.deep_samples = {{0.5F, 0, 0, 0.5F, 1, 2}, {0, 1, 0, 0.5F, 1e6, 1e6}};
  EXPECT_THAT(decode_exr(encode_exr(picture), "a").rgba,
              ElementsAre(0, 0, 0, 0, 0.5, 0.5, 0, 0.75, 0, 0, 0, 0, 0, 0, 0, 0));
  EXPECT_EQ(stored_type(picture, "A"), Imf::HALF);
  EXPECT_EQ(stored_type(picture, "ZBack"), Imf::FLOAT);
  picture.layers = {{{"key.R"}, {1, 2, 3, 4}}};
  EXPECT_EQ(stored_type(picture, "key.R", 1), Imf::HALF);
}

TEST(Exr, ACroppedGreyFileIsPlacedInItsFrame) {
  const ScratchFolder folder;
  {
    Imf::RgbaOutputFile file((folder / "a.exr").c_str(), {{0, 0}, {1, 0}}, {{1, 0}, {2, 0}}, Imf::WRITE_Y);
    const std::vector<Imf::Rgba> row(3, {2, 2, 2, 1});
    file.setFrameBuffer(row.data(), 1, 3);
    file.writePixels();
  }
  EXPECT_THAT(read_picture(folder / "a.exr").picture.rgba, ElementsAre(0, 0, 0, 0, 2, 2, 2, 1));
}

TEST(Png, HoldsTheDisplayedCodes) {
  const StoredPicture stored =
      decode_picture(encode_png({.width = 1, .height = 1, .rgba = {0.2F, 0.1F, 0, 0.2F}}), "a");
  EXPECT_EQ(stored.integer_bits, 8);
  EXPECT_THAT(stored.picture.rgba, ElementsAre(1, 188 / 255.0F, 0, 0.2F));
}

TEST(TextureFile, EveryFormatGivesLinearColour) {
  for (const std::string& file : orange_files()) {
    const Texture texture = decode_texture(file, "a");
    ASSERT_EQ(texture.rgb.size(), 64 * 64 * 3);
    EXPECT_THAT(std::vector(texture.rgb.end() - 3, texture.rgb.end()), Pointwise(FloatNear(0.01F), {1.0F, 0.5F, 0.0F}));
  }
}

TEST(TextureFile, BadTexelsAreBlack) {
  EXPECT_THAT(decode_texture(encode_exr({.width = 1, .height = 1, .rgba = {NAN, -1, 8, 1}}), "a").rgb,
              ElementsAre(0, 0, 8));
}

TEST(TextureFile, ATruncatedFileIsRefused) {
  const auto expect_refusal = [](const std::string& file) {
    for (const std::size_t size : {std::size_t{10}, file.size() / 2, file.size() - 20}) {
      EXPECT_THAT([&] { decode_texture(file.substr(0, size), "gobo"); }, ThrowsMessage<InputError>(HasSubstr("gobo: ")))
          << size << " bytes of " << file.substr(0, 4);
    }
  };
  std::ranges::for_each(orange_files(), expect_refusal);
  expect_refusal(encode_exr(half_noise(40, 40)));
}

TEST(TextureFile, AHeaderThatClaimsTooMuchIsRefused) {
  const auto claiming = [](const std::string& size) {
    decode_texture("#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n" + size, "a");
  };
  EXPECT_THAT([&] { claiming("-Y 16000 +X 16000\n"); }, ThrowsMessage<InputError>(HasSubstr("too short")));
  EXPECT_THAT([&] { claiming("-Y 90000 +X 90000\n"); }, ThrowsMessage<InputError>(HasSubstr("past the limit")));
}

}  // namespace
}  // namespace sfumato
