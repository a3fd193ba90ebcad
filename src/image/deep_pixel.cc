#include "image/deep_pixel.h"

#include <algorithm>
#include <limits>
#include <tuple>

namespace sfumato {
namespace {

constexpr std::size_t kMostSurfaces = 16;
constexpr int kShares = 12;  // Of the pixel's medium: each starts a sample.
constexpr float kFar = std::numeric_limits<float>::infinity();

// Behind this transmittance, dividing by it would only magnify rounding errors.
constexpr double kOpaque = 1e-5;

bool is_surface(const RayPiece& piece) { return !(piece.z_back > piece.z); }
float glow(const RayPiece& piece) { return mean(abs(piece.radiance)); }
bool is_blank(const RayPiece& piece) { return piece.alpha == 0 && piece.radiance == Vec3f{}; }

// The depths at which the medium is divided into samples.
using Cuts = std::vector<float>;

void tidy(Cuts& cuts) {
  std::ranges::sort(cuts);
  cuts.erase(std::unique(cuts.begin(), cuts.end()), cuts.end());
}

// The joint sample is known by whichever adds more.
void join(RayPiece& kept, const RayPiece& other) {
  if (other.alpha > kept.alpha) std::tie(kept.id, kept.curvature) = std::tie(other.id, other.curvature);
  kept.radiance += other.radiance;
  kept.alpha += other.alpha;
}

// Front to back. Past the limit, the closest pairs join at the nearer depth.
void collect_solids(std::span<const RayPiece> pieces, std::vector<RayPiece>& surfaces) {
  surfaces.clear();
  for (const RayPiece& piece : pieces) {
    if (!is_surface(piece) || is_blank(piece) || piece.layer > 0) continue;
    surfaces.insert(std::ranges::upper_bound(surfaces, piece.z, {}, &RayPiece::z), piece)->z_back = piece.z;
    if (surfaces.size() == 1) continue;
    const auto gap = [&](std::size_t i) { return surfaces[i].z - surfaces[i - 1].z; };
    std::size_t closest = 1;
    for (std::size_t i = 2; i < surfaces.size(); ++i) closest = gap(i) < gap(closest) ? i : closest;
    if (gap(closest) > 0 && surfaces.size() <= kMostSurfaces) continue;
    join(surfaces[closest - 1], surfaces[closest]);
    surfaces.erase(surfaces.begin() + static_cast<std::ptrdiff_t>(closest));
  }
}

// Puts the see-through layers among the surfaces. What the pixel's rays have seen of one layer of one part is a single
// sample, at their mean depth.
void add_layers(std::span<const RayPiece> pieces, std::vector<RayPiece>& surfaces) {
  thread_local std::vector<const RayPiece*> layers;
  layers.clear();
  for (const RayPiece& piece : pieces) {
    if (piece.layer > 0) layers.push_back(&piece);
  }
  if (layers.empty()) return;
  std::ranges::sort(layers, {}, [](const RayPiece* piece) { return std::tuple(piece->id, piece->layer, piece); });
  for (auto next = layers.begin(); next != layers.end();) {
    RayPiece& layer = surfaces.emplace_back(**next++);
    for (float rays = 2; next != layers.end() && (*next)->id == layer.id && (*next)->layer == layer.layer;
         ++next, ++rays) {
      layer.z = layer.z_back = layer.z + ((*next)->z - layer.z) / rays;
      layer.curvature += ((*next)->curvature - layer.curvature) / rays;
      layer.radiance += (*next)->radiance;
      layer.alpha += (*next)->alpha;
    }
  }
  // At one depth, layers lie in the order of their parts, and on top of a solid.
  std::ranges::sort(surfaces, {}, [](const RayPiece& s) { return std::tuple(s.z, s.layer == 0, s.id, s.layer); });
}

// Cuts at the pieces where the running total of alpha and radiance passes each share. That puts the cuts where the
// pixel's substance is, without sorting hundreds of pieces.
void choose_cuts(std::span<const RayPiece> pieces, std::span<const RayPiece> surfaces, Cuts& cuts) {
  int count = 0;
  float alpha = 0;
  float radiance = 0;
  float front = kFar;
  float back = -kFar;
  for (const RayPiece& piece : pieces) {
    if (is_surface(piece) || is_blank(piece)) continue;
    ++count;
    alpha += std::abs(piece.alpha);
    radiance += glow(piece);
    front = std::min(front, piece.z);
    back = std::max(back, piece.z_back);
  }
  cuts.clear();
  if (count == 0) return;
  cuts.push_back(front);
  cuts.push_back(back);

  constexpr float kTiny = 1e-30F;
  const float shares = alpha > kTiny && radiance > kTiny ? 0.5F * kShares : kShares;
  const float per_alpha = alpha > kTiny ? shares / alpha : 0;
  const float per_radiance = radiance > kTiny ? shares / radiance : 0;
  float owed = 0.5F;
  for (const RayPiece& piece : pieces) {
    if (is_surface(piece) || is_blank(piece)) continue;
    const float weight = count <= kShares ? 2 : std::abs(piece.alpha) * per_alpha + glow(piece) * per_radiance;
    owed += weight;
    if (owed < 1) continue;
    owed -= std::floor(owed);
    cuts.push_back(piece.z);
    if (weight >= 2) cuts.push_back(piece.z_back);
  }
  tidy(cuts);
  if (count > kShares) {
    // A share that spans the gap between two clouds is cut in that gap, so that neither is smeared across it.
    for (std::size_t i = 1, end = cuts.size(); i < end; ++i) cuts.push_back(0.5F * cuts[i - 1] + 0.5F * cuts[i]);
  }
  for (const RayPiece& surface : surfaces) cuts.push_back(surface.z);
  tidy(cuts);
}

// Shares each piece among the slabs between the cuts, by length. A slab is only as thick as what falls in it.
void fill_slabs(std::span<const RayPiece> pieces, std::span<const float> cuts, std::span<RayPiece> slabs) {
  std::ranges::fill(slabs, RayPiece{kFar, -kFar});
  std::size_t i = 0;
  for (const RayPiece& piece : pieces) {
    if (is_surface(piece) || is_blank(piece)) continue;
    // Pieces mostly follow one another along a ray, so the search starts from where the last one ended.
    if (cuts[i] > piece.z) i = std::ranges::upper_bound(cuts, piece.z) - cuts.begin() - 1;
    while (cuts[i + 1] <= piece.z) ++i;
    for (;; ++i) {
      const float front = std::max(piece.z, cuts[i]);
      const float back = std::min(piece.z_back, cuts[i + 1]);
      const float share = (back - front) / (piece.z_back - piece.z);
      RayPiece& slab = slabs[i];
      slab = {std::min(slab.z, front), std::max(slab.z_back, back), slab.radiance + piece.radiance * share,
              slab.alpha + piece.alpha * share};
      if (back == piece.z_back) break;
    }
  }
}

// Turns pieces that are in order and apart into samples, by undoing the dimming from the samples in front.
class SampleWriter {
 public:
  explicit SampleWriter(std::vector<DeepSample>& samples) : samples_(&samples) {}

  void write(const RayPiece& piece) {
    if (is_blank(piece) && piece.layer == 0) return;
    const DeepSample fresh{.z = piece.z, .z_back = piece.z_back, .id = piece.id, .curvature = piece.curvature};
    if (transmittance_ > kOpaque) {
      last_seen_ = samples_->size();
      samples_->push_back(fresh);
      in_front_ = transmittance_;
    } else if (piece.layer > 0) {
      DeepSample& hidden = samples_->emplace_back(fresh);
      std::tie(hidden.r, hidden.g, hidden.b) =
          std::tie(piece.own_radiance.x, piece.own_radiance.y, piece.own_radiance.z);
      hidden.a = piece.own_alpha;
      return;
    }
    alpha_ += piece.alpha;
    DeepSample& sample = (*samples_)[last_seen_];
    sample.r += static_cast<float>(piece.radiance.x / in_front_);
    sample.g += static_cast<float>(piece.radiance.y / in_front_);
    sample.b += static_cast<float>(piece.radiance.z / in_front_);
    sample.a = static_cast<float>(std::clamp(1 - (1 - alpha_) / in_front_, 0.0, 1.0));
    transmittance_ = in_front_ * (1.0 - sample.a);
  }

 private:
  std::vector<DeepSample>* samples_;
  std::size_t last_seen_ = 0;
  double alpha_ = 0;
  double in_front_ = 1;       // The transmittance up to the last sample,
  double transmittance_ = 1;  // and through it.
};

}  // namespace

int next_layer(std::span<const RayPiece> pieces, float id) {
  const auto last =
      std::find_if(pieces.rbegin(), pieces.rend(), [id](const RayPiece& piece) { return piece.id == id; });
  return last == pieces.rend() ? 1 : last->layer + 1;
}

void append_deep_samples(std::span<const RayPiece> pieces, std::vector<DeepSample>& samples) {
  thread_local std::vector<RayPiece> surfaces;
  thread_local std::vector<RayPiece> slabs;
  thread_local Cuts cuts;
  collect_solids(pieces, surfaces);
  add_layers(pieces, surfaces);
  choose_cuts(pieces, surfaces, cuts);
  slabs.resize(cuts.size());
  fill_slabs(pieces, cuts, slabs);

  SampleWriter writer(samples);
  auto surface = surfaces.begin();
  for (const RayPiece& slab : slabs) {
    if (is_blank(slab)) continue;
    while (surface != surfaces.end() && surface->z <= slab.z) writer.write(*surface++);
    writer.write(slab);
  }
  while (surface != surfaces.end()) writer.write(*surface++);
}

float median_depth(std::span<const RayPiece> pieces) {
  const bool by_alpha = std::ranges::any_of(pieces, [](const RayPiece& piece) { return piece.alpha > 0; });
  const auto weight = [by_alpha](const RayPiece& piece) { return by_alpha ? piece.alpha : glow(piece); };
  float total = 0;
  float near = kFar;
  float far = -kFar;
  for (const RayPiece& piece : pieces) {
    if (!(weight(piece) > 0)) continue;
    total += weight(piece);
    near = std::min(near, piece.z);
    far = std::max({far, piece.z, piece.z_back});
  }
  if (total == 0) return kFar;

  for (int halving = 0; halving < 22 && near < far; ++halving) {
    const float z = 0.5F * near + 0.5F * far;
    float before = 0;
    for (const RayPiece& piece : pieces) {
      if (z < piece.z) continue;
      before += weight(piece) * (z >= piece.z_back ? 1 : (z - piece.z) / (piece.z_back - piece.z));
    }
    (before < 0.5F * total ? near : far) = z;
  }
  for (const RayPiece& piece : pieces) {
    if (is_surface(piece) && piece.z >= near && piece.z <= far) return piece.z;
  }
  return far;
}

}  // namespace sfumato
