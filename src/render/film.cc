#include "render/film.h"

#include <tbb/parallel_for.h>

#include <array>

#include "render/camera.h"

namespace sfumato {
namespace {

constexpr float kEdgeBend = 0.06F;  // The second difference of displayed brightness that counts as an edge.

// The Morton number of a ray is the sum of one of these for its column, and twice one for its row.
constexpr std::array<int, kTileSide> kSpread{0, 1, 4, 5, 16, 17, 20, 21, 64, 65, 68, 69, 80, 81, 84, 85};
constexpr int ray_at(int column, int row) { return kSpread[column] + 2 * kSpread[row]; }

int tiles_along(int pixels) { return (pixels + kTileSide - 1) / kTileSide; }

}  // namespace

Film::Film(const ImageSettings& image, const Region& window, const Camera& camera, bool deep, std::vector<float>& rgba)
    : image_(image),
      window_(window),
      rays_through_corners_(camera_rays(camera, image.width, image.height)),
      tiles_across_(tiles_along(window.width)),
      gain_(static_cast<float>(std::exp2(image.exposure_stops))),
      rgba_(rgba) {
  image_.width = window.width;
  image_.height = window.height;
  const std::size_t pixels = static_cast<std::size_t>(window.width) * window.height;
  rgba.resize(pixels * 4);
  if (image.depth_layer) depths_.resize(pixels);
  if (deep) deep_tiles_.resize(static_cast<std::size_t>(tiles_across_) * tiles_along(window.height));
}

std::vector<int> Film::tiles() const {
  constexpr int kBandRows = 4;
  const int rows = tiles_along(image_.height);
  std::vector<int> order;
  for (int band = 0; band < rows; band += kBandRows) {
    for (int column = 0; column < tiles_across_; ++column) {
      for (int row = band; row < std::min(band + kBandRows, rows); ++row) order.push_back(row * tiles_across_ + column);
    }
  }
  return order;
}

TileRequest Film::request(int tile) const {
  const int column = tile % tiles_across_ * kTileSide;
  const int row = tile / tiles_across_ * kTileSide;
  return {.first_column = column,
          .first_row = row,
          .columns = std::min(kTileSide, image_.width - column),
          .rows = std::min(kTileSide, image_.height - row),
          .record_pieces = !depths_.empty() || !deep_tiles_.empty()};
}

void Film::expose(int tile, int samples, std::span<const std::unique_ptr<Integrator>> instants) {
  thread_local const auto result = std::make_unique<TileResult>();
  const TileRequest where = request(tile);
  TileRequest in_picture = where;
  in_picture.first_column += window_.x;
  in_picture.first_row += window_.y;
  result->view_samples = result->cones_crossed = 0;
  if (where.record_pieces) {
    for (std::vector<RayPiece>& pieces : result->pieces) pieces.clear();
  }
  const int rays = samples * static_cast<int>(instants.size());
  std::array<float, kTileRays * 4> sums;
  if (rays > 1) sums.fill(0);
  for (int sample = 0; sample < samples; ++sample) {
    in_picture.sample = sample;
    in_picture.samples = samples;
    const auto [x, y] = sample_position(sample, samples);
    in_picture.rays = rays_through_corners_.starting_at(in_picture.first_column + x, in_picture.first_row + y);
    for (const auto& instant : instants) {
      instant->render(in_picture, *result);
      if (rays == 1) continue;
      for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += result->rgba[i];
    }
  }
  const float weight = 1 / static_cast<float>(rays);
  write_colours(where, rays > 1 ? sums.data() : result->rgba.data(), weight);
  if (where.record_pieces) write_pieces(tile, where, *result, weight);
  view_samples_ += result->view_samples;
  cones_crossed_ += result->cones_crossed;
  rays_ += static_cast<std::uint64_t>(rays) * where.columns * where.rows;
}

void Film::write_colours(const TileRequest& where, const float* sums, float weight) {
  const std::array<float, 4> scale{weight * gain_, weight * gain_, weight * gain_, weight};
  const Vec3f colour = image_.background.value_or(Rgb{}).as<float>() * gain_;
  const std::array<float, 4> behind{colour.x, colour.y, colour.z, image_.background ? 1.0F : 0.0F};
  for (int row = 0; row < where.rows; ++row) {
    float* __restrict pixel =
        &rgba_[(static_cast<std::size_t>(where.first_row + row) * image_.width + where.first_column) * 4];
    for (int column = 0; column < where.columns; ++column, pixel += 4) {
      const float* __restrict sum = sums + ray_at(column, row) * 4;
      const float clear = 1 - sum[3] * weight;
#pragma omp simd
      for (int c = 0; c < 4; ++c) pixel[c] = sum[c] * scale[c] + behind[c] * clear;
    }
  }
}

void Film::write_pieces(int tile, const TileRequest& where, TileResult& result, float weight) {
  DeepTile deep;
  for (int row = 0; row < where.rows; ++row) {
    for (int column = 0; column < where.columns; ++column) {
      std::vector<RayPiece>& pieces = result.pieces[ray_at(column, row)];
      float alpha = 0;
      for (RayPiece& piece : pieces) {
        piece.radiance = piece.radiance * (weight * gain_);
        piece.own_radiance = piece.own_radiance * gain_;
        alpha += piece.alpha *= weight;
      }
      if (!depths_.empty()) {
        depths_[static_cast<std::size_t>(where.first_row + row) * image_.width + where.first_column + column] =
            median_depth(pieces);
      }
      if (deep_tiles_.empty()) continue;
      if (image_.background && alpha < 1) {
        constexpr float kBackdropDepth = 1e30F;
        pieces.push_back(
            {kBackdropDepth, kBackdropDepth, image_.background->as<float>() * (gain_ * (1 - alpha)), 1 - alpha});
      }
      append_deep_samples(pieces, deep.samples);
      deep.ends.push_back(static_cast<std::uint32_t>(deep.samples.size()));
    }
  }
  if (!deep_tiles_.empty()) deep_tiles_[tile] = std::move(deep);
}

bool Film::has_edge(const TileRequest& where) const {
  // The tile and a border of two pixels, since an edge between two tiles roughens both.
  constexpr int kSide = kTileSide + 4;
  std::array<std::array<float, 4>, kSide * kSide> shown;
  for (int y = 0; y < kSide; ++y) {
    const std::size_t row = std::clamp(where.first_row + y - 2, 0, image_.height - 1);
    for (int x = 0; x < kSide; ++x) {
      const float* pixel =
          &rgba_[(row * image_.width + std::clamp(where.first_column + x - 2, 0, image_.width - 1)) * 4];
      for (int c = 0; c < 4; ++c)
        shown[y * kSide + x][c] = c < 3 ? std::sqrt(std::clamp(pixel[c], 0.0F, 1.0F)) : pixel[c];
    }
  }
  float most = 0;
  for (int y = 1; y < kSide - 1; ++y) {
    for (int i = y * kSide + 1; i < (y + 1) * kSide - 1; ++i) {
      for (int c = 0; c < 4; ++c) {
        most = std::max({most, std::abs(shown[i - 1][c] - 2 * shown[i][c] + shown[i + 1][c]),
                         std::abs(shown[i - kSide][c] - 2 * shown[i][c] + shown[i + kSide][c])});
      }
    }
  }
  return most > kEdgeBend;
}

std::vector<int> Film::tiles_with_edges() const {
  std::vector<int> found = tiles();
  tbb::parallel_for(std::size_t{0}, found.size(), [&](std::size_t i) {
    if (!has_edge(request(found[i]))) found[i] = -1;
  });
  std::erase(found, -1);
  return found;
}

void Film::finish(Picture& picture) {
  if (!depths_.empty()) picture.layers.push_back({{"Z"}, std::move(depths_)});
  if (deep_tiles_.empty()) return;
  std::size_t total = 0;
  for (const DeepTile& tile : deep_tiles_) total += tile.samples.size();
  picture.deep_samples.reserve(total);
  for (int row = 0; row < image_.height; ++row) {
    for (int across = 0; across < tiles_across_; ++across) {
      const DeepTile& tile = deep_tiles_[row / kTileSide * tiles_across_ + across];
      const int columns = request(across).columns;
      for (int pixel = row % kTileSide * columns; pixel < (row % kTileSide + 1) * columns; ++pixel) {
        const std::uint32_t first = pixel == 0 ? 0 : tile.ends[pixel - 1];
        picture.deep_counts.push_back(tile.ends[pixel] - first);
        picture.deep_samples.insert(picture.deep_samples.end(), tile.samples.begin() + first,
                                    tile.samples.begin() + tile.ends[pixel]);
      }
    }
  }
}

void enlarge(std::span<const float> small, int small_width, int small_height, double factor, Picture& large) {
  large.rgba.resize(static_cast<std::size_t>(large.width) * large.height * 4);
  struct Source {
    std::size_t before, after;
    float weight;
  };
  // The two pictures share their centre.
  const auto source = [factor](int index, int count, int small_count) {
    const double at =
        std::clamp((index + 0.5 - count / 2.0) / factor + small_count / 2.0 - 0.5, 0.0, small_count - 1.0);
    return Source{static_cast<std::size_t>(at), static_cast<std::size_t>(std::ceil(at)),
                  static_cast<float>(at - std::floor(at))};
  };
  std::vector<Source> columns(large.width);
  for (int x = 0; x < large.width; ++x) columns[x] = source(x, large.width, small_width);
  const std::size_t row_floats = static_cast<std::size_t>(small_width) * 4;
  tbb::parallel_for(tbb::blocked_range(0, large.height), [&](const tbb::blocked_range<int>& rows) {
    std::vector<float> blended(row_floats);
    for (int y = rows.begin(); y < rows.end(); ++y) {
      const Source row = source(y, large.height, small_height);
      const float* above = &small[row.before * row_floats];
      const float* below = &small[row.after * row_floats];
#pragma omp simd
      for (std::size_t i = 0; i < row_floats; ++i) blended[i] = above[i] + (below[i] - above[i]) * row.weight;
      float* pixel = &large.rgba[static_cast<std::size_t>(y) * large.width * 4];
      for (const Source& column : columns) {
        const float* left = &blended[column.before * 4];
        const float* right = &blended[column.after * 4];
#pragma omp simd
        for (int c = 0; c < 4; ++c) pixel[c] = left[c] + (right[c] - left[c]) * column.weight;
        pixel += 4;
      }
    }
  });
}

}  // namespace sfumato
