#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "sfumato/export.h"

namespace sfumato {

/// Extra channels of a picture, such as its depth or the share of one light.
struct Layer {
  std::vector<std::string> channels;  ///< As named in an EXR file: {"Z"}, or {"key.R", "key.G", "key.B"}.
  std::vector<float> values;          ///< height x width x channels.
};

/// A stretch of medium, or a surface where `z_back` equals `z`. Colour is premultiplied by the sample's own alpha.
struct DeepSample {
  float r = 0, g = 0, b = 0, a = 0;
  float z = 0, z_back = 0;  ///< Along the camera's axis.
  float id = 0;             ///< The number of a mesh's part, counted from 1 through the scene's meshes; otherwise 0.
  float curvature = 0;      ///< Mean curvature per world unit, positive where the surface bulges toward the camera.
};

/// How a picture is stored and shown.
struct Presentation {
  std::string view = "standard";  ///< For PNG: "standard" (sRGB), "filmic", or a view of the OpenColorIO configuration.
  std::string display;            ///< The OpenColorIO display; empty for the configuration's default.
  bool full_float = false;        ///< For EXR: 32-bit colour even where 16 bits would hold it.
};

/// Linear Rec. 709 radiance with premultiplied alpha. Row 0 is the top.
struct Picture {
  int width = 0;
  int height = 0;
  std::vector<float> rgba;  ///< height x width x 4.
  std::vector<Layer> layers;
  std::vector<std::uint32_t> deep_counts;  ///< Samples in each pixel; empty unless a deep picture was asked for.
  std::vector<DeepSample> deep_samples;    ///< Pixel after pixel, front to back, without overlap.
  Presentation presentation;
};

/// How close a picture is to a reference, with colours clamped to 0..1 and sRGB-encoded.
struct Comparison {
  double psnr = 0;          ///< Decibels; 120 for identical pictures.
  double covered_psnr = 0;  ///< The same error over the pixels that the reference covers: emptiness earns nothing.
  double alpha_psnr = 0;
  double ssim = 0;
  double max_error = 0;
  Picture difference;  ///< The size of the error in each channel; opaque.
};

/// Throws InputError unless `save_picture` knows the format that the extension names and, if that format has
/// a view, the view. Writes nothing.
SFUMATO_API void check_picture_path(const std::filesystem::path& path, bool deep = false,
                                    const Presentation& presentation = {});

/// Writes EXR (deep, if the picture is) or PNG, making the folder if need be. The file appears whole or not at all.
/// 0 `threads` uses every core.
SFUMATO_API void save_picture(const Picture& picture, const std::filesystem::path& path, int threads = 0);

/// Reads the colour and alpha of an EXR or PNG file.
SFUMATO_API Picture load_picture(const std::filesystem::path& path);

/// Throws InputError if the sizes differ.
SFUMATO_API Comparison compare(const Picture& picture, const Picture& reference);

}  // namespace sfumato
