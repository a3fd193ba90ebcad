#pragma once

#include <atomic>
#include <memory>
#include <span>
#include <vector>

#include "render/tile.h"
#include "sfumato/picture.h"
#include "sfumato/render_options.h"
#include "stage/stage.h"

namespace sfumato {

// Averages the rays of each pixel into a picture, a tile at a time. Different tiles may be exposed at once.
class Film {
 public:
  // Covers a window of the picture that starts on a tile, and uses the memory of `rgba` for its pixels. Of the settings
  // it takes the size, the exposure, the background and the depth layer.
  Film(const ImageSettings& image, const Region& window, const Camera& camera, bool deep, std::vector<float>& rgba);

  // Every tile, in an order that keeps neighbours together.
  [[nodiscard]] std::vector<int> tiles() const;

  // Sets a tile's pixels to the mean of `samples` rays through each of the instants.
  void expose(int tile, int samples, std::span<const std::unique_ptr<Integrator>> instants);

  // The tiles in which one ray for each pixel has left a jagged edge.
  [[nodiscard]] std::vector<int> tiles_with_edges() const;

  // Moves the depth layer and the deep samples, if there are any, into the picture.
  void finish(Picture& picture);

  [[nodiscard]] std::uint64_t view_samples() const { return view_samples_; }
  [[nodiscard]] double cones_per_ray() const {
    return static_cast<double>(cones_crossed_) / static_cast<double>(rays_);
  }

 private:
  struct DeepTile {
    std::vector<DeepSample> samples;
    std::vector<std::uint32_t> ends;  // Of each pixel's samples, row by row.
  };

  [[nodiscard]] TileRequest request(int tile) const;
  void write_colours(const TileRequest& where, const float* sums, float weight);
  void write_pieces(int tile, const TileRequest& where, TileResult& result, float weight);
  [[nodiscard]] bool has_edge(const TileRequest& where) const;

  ImageSettings image_;  // With the size of the window.
  Region window_;
  Pencil rays_through_corners_;
  int tiles_across_;
  float gain_;
  std::vector<float>& rgba_;
  std::vector<float> depths_;
  std::vector<DeepTile> deep_tiles_;
  std::atomic<std::uint64_t> view_samples_ = 0, cones_crossed_ = 0, rays_ = 0;
};

// Stretches a picture to a larger size, bilinearly.
void enlarge(std::span<const float> small, int small_width, int small_height, double factor, Picture& large);

}  // namespace sfumato
