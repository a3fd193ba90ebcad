// The geometry of a DICOM series.

#include <numeric>

#include "io/dicom/dicom_voxels.h"

namespace sfumato {
namespace {

using enum DicomTag;

// Positions are written with few digits, so a slice this near to its place, in steps, is taken to be there.
constexpr double kNearEnough = 0.05;

std::vector<SliceBlend> each_slice(std::size_t count) {
  std::vector<SliceBlend> blends(count);
  for (std::size_t i = 0; i < count; ++i) blends[i].index = i;
  return blends;
}

// Even steps that lose no slice: the least gap, unless that is far finer than the usual one.
int resampled_step_count(std::vector<double> gaps) {
  constexpr double kFinestFraction = 0.25;
  constexpr double kMostGrowth = 16;
  std::ranges::sort(gaps);
  const double span = std::reduce(gaps.begin(), gaps.end());
  const double step = std::max({gaps.front(), kFinestFraction * gaps[(gaps.size() - 1) / 2],
                                span / std::min<double>(kMostGrowth * gaps.size(), kMaxScanSide / 2.0)});
  // Where slices are only missing, those that remain keep their places.
  double whole_steps = 0;
  for (const double gap : gaps) {
    const double steps = std::round(gap / step);
    if (steps < 1 || std::abs(gap / step - steps) > kNearEnough * steps)
      return static_cast<int>(std::ceil(span / step));
    whole_steps += steps;
  }
  return static_cast<int>(whole_steps);
}

// `heights` rise from 0.
std::vector<SliceBlend> even_blends(const std::vector<double>& heights, int step_count) {
  const double step = heights.back() / step_count;
  std::vector<SliceBlend> blends;
  std::size_t index = 0;
  for (int z = 0; z <= step_count; ++z) {
    while (index + 1 < heights.size() && heights[index + 1] < (z + kNearEnough) * step) ++index;
    const double past = z * step - heights[index];
    const bool on_slice = index + 1 == heights.size() || past < kNearEnough * step;
    blends.push_back({index, on_slice ? 0 : past / (heights[index + 1] - heights[index])});
  }
  return blends;
}

struct Stacking {
  Vec3 step;
  std::vector<SliceBlend> blends;
};

Stacking stack_by_position(const DicomSeries& series, const ScanRequest& request) {
  const std::string name = request.path.string();
  const DicomSlice& first = series.front();
  const Vec3 normal = first.normal(), whole = series.back().position - first.position;
  const double span = dot(whole, normal), even_step = span / static_cast<double>(series.size() - 1);
  if (!std::isfinite(length(whole))) refuse("{}: its slices' positions are out of range; export it again", name);
  std::vector<double> heights, gaps;
  double unevenness = 0, wander = 0;
  for (const DicomSlice& slice : series) {
    const double height = dot(slice.position - first.position, normal);
    unevenness = std::max(unevenness, std::abs(height / even_step - static_cast<double>(heights.size())));
    wander = std::max(wander, length(slice.position - first.position - whole * (height / span)));
    if (!heights.empty()) gaps.push_back(height - heights.back());
    heights.push_back(height);
  }
  constexpr double kLeastTiltDegrees = 0.1;
  if (const double tilt = std::atan2(length(cross(whole, normal)), span) / radians(1); tilt > kLeastTiltDegrees) {
    request.warn(
        fmt::format("{}: the gantry is tilted by {:.1f} degrees; the voxels are sheared to match", name, tilt));
  }
  if (wander > length(first.across) / 2) {
    request.warn(fmt::format("{}: its slices are up to {:.3g} mm out of line, and are stacked in line", name, wander));
  }
  if (unevenness <= kNearEnough) return {whole * (even_step / span), each_slice(series.size())};
  const int step_count = resampled_step_count(gaps);
  const auto [least_gap, greatest_gap] = std::ranges::minmax(gaps);
  request.warn(fmt::format(
      "{}: slices are uneven or missing, {:.3g} to {:.3g} mm apart; its {} are resampled to {}, {:.3g} mm apart", name,
      least_gap, greatest_gap, series.size(), step_count + 1, span / step_count));
  return {whole / static_cast<double>(step_count), even_blends(heights, step_count)};
}

void note_oddities(const DicomSlice& slice, const ScanRequest& request) {
  const auto note = [&](std::string_view text) { request.warn(fmt::format("{}: {}", request.path.string(), text)); };
  const DicomHeader& header = slice.header();
  if (!slice.placed) note("its slices state no position, so their order, left and right are a guess");
  if (slice.image->shape().channels > 1) note(kColourNote);
  if (header.text(kPhotometric) == "PALETTE COLOR") note("has a palette; the indices into it are used");
  if (header.text(kImageType).find("MOSAIC") != std::string_view::npos) {
    note("each picture is a mosaic of slices, and is left as one; convert the series with dcm2niix");
  }
}

}  // namespace

std::optional<OpenScan> find_dicom(const ScanRequest& request) {
  DicomSeries series = find_dicom_series(request);
  if (series.empty()) return std::nullopt;
  const DicomSlice first = series.front();
  note_oddities(first, request);
  const bool by_position = first.placed && series.size() > 1;
  Stacking stacking = by_position
                          ? stack_by_position(series, request)
                          : Stacking{first.normal() * first.stated_step().value_or(1), each_slice(series.size())};
  const FrameShape& shape = first.image->shape();
  const std::string_view modality = first.header().text(kModality);
  OpenScan scan;
  scan.layout = {
      .size = checked_scan_size(request.path.string(), shape.width, shape.height, std::ssize(stacking.blends)),
      .world_from_voxel = Affine::from_columns(first.across, first.down, stacking.step, first.position),
      .modality = modality == "CT"   ? Modality::kCt
                  : modality == "MR" ? Modality::kMr
                                     : Modality::kOther,
      .anatomical = first.placed};
  scan.states_spacing = first.number(kPixelSpacing).value_or(first.number(kImagerPixelSpacing).value_or(0)) > 0 &&
                        (by_position || first.stated_step());
  scan.read = [series = std::move(series), blends = std::move(stacking.blends), request](const ScanLayout& layout,
                                                                                         const VoxelFormat&, int) {
    return read_dicom_voxels(series, blends, layout, request);
  };
  return scan;
}

OpenScan open_dicom(const ScanRequest& request) {
  if (std::optional<OpenScan> scan = find_dicom(request)) return std::move(*scan);
  refuse("{}: lists no DICOM pictures that are beside it; copy the whole folder", request.path.string());
}

}  // namespace sfumato
