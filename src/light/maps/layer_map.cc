#include "light/maps/layer_map.h"

#include <tbb/parallel_for.h>

#include <numeric>

#include "light/light_source.h"
#include "surface/k_buffer.h"

namespace sfumato {

namespace {

double area_of(const PlacedPart& part) {
  double area = 0;
  for (const Corners& triangle : part.shape->triangles) {
    const auto side = [&](int k) {
      return part.world_from_mesh.vector(
          (part.shape->positions[triangle[k]] - part.shape->positions[triangle[0]]).as<double>());
    };
    area += length(cross(side(1), side(2))) / 2;
  }
  return area;
}

// Turns a tile's fragments into the steps of its texels.
class StepWriter {
 public:
  void sort(const KBuffer& buffer, const TriangleBins& bins, float codes_per_depth) {
    ends_.fill(0);
    for (const Bucket& bucket : buffer.buckets) {
      for (int i = bucket.first; i < bucket.end; ++i) ++ends_[buffer.cell[i]];
    }
    layers_.resize(std::reduce(ends_.begin(), ends_.end()));
    std::exclusive_scan(ends_.begin(), ends_.end(), ends_.begin(), 0);
    for (const Bucket& bucket : buffer.buckets) {
      const auto through = static_cast<float>(1 - bins.parts()[bucket.part].opacity);
      for (int i = bucket.first; i < bucket.end; ++i) {
        const auto depth = static_cast<int>(std::min(buffer.depth[i] * codes_per_depth, LayerMap::kLastDepth - 1.0F));
        layers_[ends_[buffer.cell[i]]++] = {depth, through};
      }
    }
  }

  // Returns false, and adds nothing, for a texel with no layers.
  bool append(int cell, std::vector<std::int32_t>& steps) {
    const std::span layers(layers_.begin() + ends_[cell - 1], layers_.begin() + ends_[cell]);
    if (layers.empty()) return false;
    std::ranges::sort(layers, {}, &Layer::depth);
    float transmittance = LayerMap::kClear;
    int code = LayerMap::kClear;
    for (const Layer& layer : layers) {
      transmittance *= layer.through;
      const auto behind = static_cast<int>(std::lrint(transmittance));
      if (behind != code) steps.push_back(layer.depth << LayerMap::kTransmittanceBits | code);
      code = behind;
    }
    steps.push_back(LayerMap::kLastDepth << LayerMap::kTransmittanceBits | code);
    return true;
  }

 private:
  struct Layer {
    int depth;
    float through;
  };
  std::array<int, kWindowCells> ends_{};
  std::vector<Layer> layers_;
};

}  // namespace

Casters::Casters(std::vector<PlacedPart> placed) : parts(std::move(placed)), part_bounds(parts.size()) {
  std::vector<double> areas(parts.size());
  tbb::parallel_for(std::size_t{0}, parts.size(), [&](std::size_t i) {
    part_bounds[i] = bounds_of(*parts[i].shape, parts[i].world_from_mesh);
    areas[i] = area_of(parts[i]);
  });
  for (const Box& box : part_bounds) bounds.include(box);
  const Vec3 size = bounds.size();
  const double widest = greatest(size * Vec3{size.y, size.z, size.x});
  if (widest > 0) layers = std::accumulate(areas.begin(), areas.end(), 0.0) / widest;
}

LayerMap::LayerMap(const Light& light, std::shared_ptr<const Casters> casters, const Box& covered, int texels_across)
    : casters_(std::move(casters)),
      light_from_world_(light_from_world(light)),
      projection_(projection_between(light, covered, covered, texels_across)) {
  const Box all = light_from_world_.box(casters_->bounds);
  const bool parallel = light.type == LightType::kSun;
  if (parallel) least_depth_ = static_cast<float>(all.low.z - 0.01 * all.radius());
  const double range = parallel ? 2.02 * all.radius() : length(all.centre()) + all.radius();
  codes_per_depth_ = static_cast<float>(kLastDepth / std::max(range, 1e-30));
  for (const MapFace& face : projection_.faces()) texel_size_ = std::max(texel_size_, 1 / face.texels_per_unit);
}

std::size_t LayerMap::make() {
  if (!faces_.empty()) return 0;
  std::vector<Face> made;
  std::size_t texels = 0;
  std::size_t bytes = 0;
  for (const MapFace& face : projection_.faces()) {
    made.push_back(make_face(face, bytes));
    texels += face.texels();
  }
  faces_ = std::move(made);
  bytes_ = bytes;
  return texels;
}

LayerMap::Face LayerMap::make_face(const MapFace& face, std::size_t& bytes) const {
  const int width = face.size[0];
  const int height = face.size[1];
  const FaceRect whole{{face.first[0], face.first[1]},
                       {face.first[0] + width / face.texels_per_unit, face.first[1] + height / face.texels_per_unit}};
  std::vector<PlacedPart> parts;
  for (std::size_t i = 0; i < casters_->parts.size(); ++i) {
    const FaceRect rect = projection_.cover(face, light_from_world_.box(casters_->part_bounds[i]));
    if (!rect.within(whole).empty()) parts.push_back(casters_->parts[i]);
  }
  Pencil rays = projection_.rays(face);
  rays.first.origin = rays.first.at(least_depth_);
  const TriangleBins bins(std::move(parts), rays.starting_at(-0.5, -0.5), width, height, 0);

  // Each band of tiles gathers its own steps, and they are then joined. Step 0 serves every texel with no layers.
  Face made{std::make_unique_for_overwrite<std::int32_t[]>(face.texels())};
  const int band_count = (height + kTileSide - 1) / kTileSide;
  std::vector<std::vector<std::int32_t>> bands(band_count);
  const auto texels_of = [&](int band) {
    return std::span(&made.first_steps[static_cast<std::size_t>(band) * kTileSide * width],
                     static_cast<std::size_t>(std::min(kTileSide, height - band * kTileSide)) * width);
  };
  tbb::parallel_for(0, band_count, [&](int band) {
    thread_local const auto workspace = std::make_unique<std::pair<KBuffer, StepWriter>>();
    auto& [buffer, writer] = *workspace;
    const std::span<std::int32_t> texels = texels_of(band);
    std::ranges::fill(texels, -1);
    for (int left = 0; left < width; left += kTileSide) {
      const TileWindow window{.rays = rays.starting_at(left, band * kTileSide),
                              .columns = std::min(kTileSide, width - left),
                              .rows = static_cast<int>(texels.size()) / width,
                              .depth_only = true};
      rasterise(bins, window, buffer);
      if (buffer.buckets.empty()) continue;
      writer.sort(buffer, bins, codes_per_depth_);
      for (int row = 0; row < window.rows; ++row) {
        for (int column = 0; column < window.columns; ++column) {
          const auto first = static_cast<std::int32_t>(bands[band].size());
          if (writer.append(cell_at(column, row), bands[band])) texels[row * width + left + column] = first;
        }
      }
    }
  });
  std::vector<std::size_t> starts{1};
  for (const auto& band : bands) starts.push_back(starts.back() + band.size());
  if (starts.back() > std::numeric_limits<std::int32_t>::max()) throw std::bad_alloc();
  made.steps = std::make_unique_for_overwrite<std::int32_t[]>(starts.back() + kSpareSteps);
  std::fill_n(&made.steps[starts.back()], kSpareSteps, 0);
  made.steps[0] = kLastDepth << kTransmittanceBits | kClear;
  tbb::parallel_for(0, band_count, [&](int band) {
    std::ranges::copy(bands[band], made.steps.get() + starts[band]);
    const auto start = static_cast<std::int32_t>(starts[band]);
    for (std::int32_t& first : texels_of(band)) first = first < 0 ? 0 : first + start;
  });
  bytes += (face.texels() + starts.back()) * sizeof(std::int32_t);
  return made;
}

}  // namespace sfumato
