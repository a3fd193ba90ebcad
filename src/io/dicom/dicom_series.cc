#include "io/dicom/dicom_series.h"

namespace sfumato {
namespace {

using enum DicomTag;

constexpr double kSamePlaceMillimetres = 1e-4;

DicomSlice slice_of(const std::shared_ptr<const DicomImage>& image, int frame) {
  const DicomHeader& header = image->header();
  DicomSlice slice{image, frame};
  const std::vector<double> cosines = header.numbers(kOrientation, frame), position = header.numbers(kPosition, frame);
  if (cosines.size() == 6) {
    const Vec3 across{cosines[0], cosines[1], cosines[2]}, down{cosines[3], cosines[4], cosines[5]};
    if (std::isnormal(length(cross(across, down)))) {
      slice.across = normalize(across);
      slice.down = normalize(down);
      slice.placed = position.size() == 3;
    }
  }
  std::vector<double> spacing = header.numbers(kPixelSpacing, frame);
  if (spacing.empty()) spacing = header.numbers(kImagerPixelSpacing, frame);
  if (!spacing.empty() && spacing.front() > 0 && spacing.back() > 0) {
    slice.across = slice.across * spacing.back();
    slice.down = slice.down * spacing.front();
  }
  if (!slice.placed) return slice;
  slice.position = {position[0], position[1], position[2]};
  if (frame > 0 && (frame >= std::ssize(header.by_frame) || !header.by_frame[frame].contains(kPosition))) {
    // An older file of many frames places only the first.
    const std::vector<double> offsets = header.numbers(kFrameOffsets);
    const double step = header.number(kSpacingBetweenSlices).value_or(0) < 0 ? -1 : 1;
    slice.position += slice.normal() * (frame < std::ssize(offsets) ? offsets[frame] - offsets[0]
                                                                    : frame * step * slice.stated_step().value_or(1));
  }
  return slice;
}

bool stack_together(const DicomSlice& a, const DicomSlice& b) {
  constexpr double kTolerance = 1e-3;
  return a.image->shape() == b.image->shape() && a.placed == b.placed &&
         length(a.across - b.across) < kTolerance * length(a.across) &&
         length(a.down - b.down) < kTolerance * length(a.down);
}

// What may tell slices at one place apart, the surest first.
using PhaseMarks = std::array<double, 5>;

PhaseMarks phase_marks(const DicomSlice& slice) {
  return {static_cast<double>(slice.header().binary(kTemporalIndex, slice.frame).value_or(0)),
          slice.number(kTemporalPosition).value_or(0), slice.number(kEchoNumber).value_or(0),
          slice.number(kTriggerTime).value_or(0), slice.number(kAcquisitionNumber).value_or(0)};
}

// The slices at each place, in order along the normal, and at one place in order of their marks.
std::vector<DicomSeries> by_place(DicomSeries stack) {
  const Vec3 normal = stack.front().normal();
  std::ranges::stable_sort(stack, {}, [&](const DicomSlice& slice) { return dot(slice.position, normal); });
  const double tolerance = std::max(kSamePlaceMillimetres, 0.01 * length(stack.front().across));
  std::vector<DicomSeries> places;
  for (DicomSlice& slice : stack) {
    if (places.empty() || dot(slice.position - places.back().front().position, normal) > tolerance)
      places.emplace_back();
    places.back().push_back(std::move(slice));
  }
  for (DicomSeries& place : places) {
    std::ranges::stable_sort(place, {}, [](const DicomSlice& slice) {
      return std::tuple(phase_marks(slice), slice.number(kInstanceNumber), slice.frame);
    });
  }
  return places;
}

// Nothing unless the mark tells apart the slices at every place, and no more than those.
std::vector<DicomSeries> phases_by_mark(const std::vector<DicomSeries>& places, std::size_t mark, std::size_t count) {
  std::map<double, DicomSeries> marked;
  for (const DicomSeries& place : places) {
    std::map<double, int> seen;
    for (const DicomSlice& slice : place) {
      const double value = phase_marks(slice)[mark];
      marked[value].push_back(slice);
      if (++seen[value] > 1 || marked.size() > count) return {};
    }
  }
  std::vector<DicomSeries> phases;
  phases.reserve(marked.size());
  for (auto& [value, phase] : marked) phases.push_back(std::move(phase));
  return phases;
}

std::vector<DicomSeries> phases_of(const DicomSeries& stack) {
  if (!stack.front().placed) return {stack};
  const std::vector<DicomSeries> places = by_place(stack);
  const std::size_t count = std::ranges::max(places, {}, &DicomSeries::size).size();
  const std::size_t shared_places = std::ranges::count_if(places, [](const auto& place) { return place.size() > 1; });
  for (std::size_t mark = 0; count > 1 && mark < PhaseMarks().size(); ++mark) {
    std::vector<DicomSeries> phases = phases_by_mark(places, mark, count);
    // Acquisitions that only meet at their ends are parts of one scan.
    if (!phases.empty() && 2 * shared_places >= std::ranges::min(phases, {}, &DicomSeries::size).size()) return phases;
  }
  std::vector<DicomSeries> phases(count);
  for (const DicomSeries& place : places) {
    for (std::size_t i = 0; i < place.size(); ++i) phases[i].push_back(place[i]);
  }
  return phases;
}

}  // namespace

std::optional<double> DicomSlice::stated_step() const {
  for (const DicomTag tag : {kSpacingBetweenSlices, kSliceThickness}) {
    if (const double step = std::abs(number(tag).value_or(0)); step > 0) return step;
  }
  return std::nullopt;
}

std::vector<DicomSeries> sort_into_series(const std::vector<std::shared_ptr<const DicomImage>>& images) {
  using Order = std::tuple<std::optional<double>, std::filesystem::path>;
  std::map<std::pair<std::optional<double>, std::string_view>, std::map<Order, std::shared_ptr<const DicomImage>>>
      stated;
  for (const auto& image : images) {
    const DicomHeader& header = image->header();
    stated[{header.number(kSeriesNumber), header.text(kSeriesUid)}][{header.number(kInstanceNumber), header.path}] =
        image;
  }
  std::vector<DicomSeries> all;
  for (const auto& [identity, members] : stated) {
    std::vector<DicomSeries> stacks;
    for (const auto& [order, image] : members) {
      for (int frame = 0; frame < image->frames(); ++frame) {
        DicomSlice slice = slice_of(image, frame);
        const auto stack =
            std::ranges::find_if(stacks, [&](const auto& s) { return stack_together(s.front(), slice); });
        (stack == stacks.end() ? stacks.emplace_back() : *stack).push_back(std::move(slice));
      }
    }
    for (const DicomSeries& stack : stacks) std::ranges::move(phases_of(stack), std::back_inserter(all));
  }
  return all;
}

}  // namespace sfumato
