#pragma once

#include <cstdint>
#include <filesystem>
#include <fstream>
#include <functional>
#include <string>
#include <vector>

#include "core/vector.h"

namespace sfumato {

// A float grid of 32 voxels a side, for tests of what is done with a file rather than of how it is read.
struct PlainGrid {
  std::string name;
  std::function<double(Vec3 voxel)> value;
  double voxel_size = 1;
  Vec3 origin;
  float background = 0;
  bool from_blender = false;
};

// Falls evenly from `peak` at the centre to 0.
inline std::function<double(Vec3)> ball(double peak = 1, Vec3 centre = Vec3::all(16), double radius = 12) {
  return [=](Vec3 voxel) { return peak * std::max(0.0, 1 - length(voxel - centre) / radius); };
}

// Writes OpenVDB's stream format, without compression.
class PlainVdbWriter {
 public:
  PlainVdbWriter(const std::filesystem::path& path, const std::vector<PlainGrid>& grids)
      : file_(path, std::ios::binary) {
    put(std::int64_t{0x56444220}, 224, 10, 0, false);
    file_ << "00000000-0000-0000-0000-000000000000";
    put(0, static_cast<int>(grids.size()));
    for (const PlainGrid& grid : grids) put_grid(grid);
  }

 private:
  template <class... Values>
  void put(const Values&... values) {
    (file_.write(reinterpret_cast<const char*>(&values), sizeof values), ...);
  }

  void put_text(const std::string& text) {
    put(static_cast<int>(text.size()));
    file_ << text;
  }

  void put_mask(int bits, const std::function<bool(int)>& is_on) {
    for (int byte = 0; byte < bits / 8; ++byte) {
      std::uint8_t flags = 0;
      for (int bit = 0; bit < 8; ++bit) flags |= (is_on(byte * 8 + bit) ? 1 : 0) << bit;
      put(flags);
    }
  }

  void put_branch(int side, int children_a_side, float background) {
    const int count = side * side * side;
    put_mask(count, [&](int i) {
      return greatest(Int3{i / side / side, i / side % side, i % side}) < children_a_side;
    });
    file_ << std::string(count / 8, '\0') << kAllValues;
    for (int i = 0; i < count; ++i) put(background);
  }

  void put_grid(const PlainGrid& grid) {
    for (const std::string& text : {grid.name, std::string("Tree_float_5_4_3"), std::string()}) put_text(text);
    file_ << std::string(24, '\0');
    put(0, grid.from_blender ? 1 : 0);
    if (grid.from_blender) {
      put_text("file_base_resolution");
      put_text("vec3i");
      put(12, Int3::all(32));
    }
    const double size = grid.voxel_size;
    put_text("UniformScaleTranslateMap");
    put(grid.origin, Vec3::all(size), Vec3::all(size), Vec3::all(1 / size), Vec3::all(1 / size / size),
        Vec3::all(0.5 / size));
    put(1, grid.background, 0, 1, Int3{});
    put_branch(32, 1, grid.background);
    put_branch(16, 4, grid.background);
    for (const bool with_values : {false, true}) {
      for (int leaf = 0; leaf < 64; ++leaf) {
        const auto value = [&](int i) {
          const Int3 voxel = Int3{leaf / 16, leaf / 4 % 4, leaf % 4} * 8 + Int3{i / 64, i / 8 % 8, i % 8};
          return static_cast<float>(grid.value(voxel.as<double>()));
        };
        put_mask(512, [&](int i) { return value(i) != 0; });
        if (!with_values) continue;
        file_ << kAllValues;
        for (int i = 0; i < 512; ++i) put(value(i));
      }
    }
  }

  static constexpr char kAllValues = 6;
  std::ofstream file_;
};

inline void write_plain_vdb(const std::filesystem::path& path, const std::vector<PlainGrid>& grids) {
  const PlainVdbWriter writer(path, grids);
}

}  // namespace sfumato
