#include "io/dicom/dicom_voxels.h"

#include <tbb/parallel_for.h>

#include <span>

namespace sfumato {
namespace {

using enum DicomTag;

// value = slope * stored + intercept.
struct Rescale {
  double slope = 1, intercept = 0;

  bool operator==(const Rescale&) const = default;
  [[nodiscard]] bool is_whole() const { return slope == std::round(slope) && intercept == std::round(intercept); }
};

// MONOCHROME1 shows low values as bright. Hounsfield units mean the same however they are shown, so CT is left alone.
bool is_inverted(const DicomSlice& slice) {
  return slice.header().text(kPhotometric) == "MONOCHROME1" && slice.header().text(kModality) != "CT";
}

Rescale rescale_of(const DicomSlice& slice) {
  const double stated = slice.number(kSlope).value_or(slice.number(kDoseScaling).value_or(1));
  const Rescale rescale{stated == 0 ? 1 : stated, slice.number(kIntercept).value_or(0)};
  if (!is_inverted(slice)) return rescale;
  const double mirror = slice.image->is_signed() ? -1 : std::exp2(slice.image->bits_stored()) - 1;
  return {-rescale.slope, rescale.slope * mirror + rescale.intercept};
}

struct Range {
  double least = kInfinity, greatest = -kInfinity;

  [[nodiscard]] bool contains(double x) const { return x >= least && x <= greatest; }
  void include(const Range& other) { *this = {std::min(least, other.least), std::max(greatest, other.greatest)}; }
};

// The stored values that mark pixels outside the picture.
Range padding_of(const DicomSlice& slice) {
  Range padding;
  for (const DicomTag tag : {kPadding, kPaddingLimit}) {
    const std::optional<int> bits = slice.header().binary(tag);
    if (!bits) break;
    const double stored = slice.image->is_signed() ? static_cast<std::int16_t>(*bits) : *bits;
    padding.include({stored, stored});
  }
  return padding;
}

// Calls `use` with each pixel's index, its value, and whether it is padding.
template <class Use>
void each_value(const DicomSlice& slice, const Use& use) {
  const Rescale rescale = rescale_of(slice);
  const Range padding = padding_of(slice);
  const std::size_t pixels = slice.image->shape().pixels();
  with_sample_type(slice.image->type(), [&]<class Sample>(Sample) {
    const auto samples = std::make_unique_for_overwrite<Sample[]>(pixels);
    slice.image->read_frame(slice.frame, reinterpret_cast<char*>(samples.get()));
    for (std::size_t i = 0; i < pixels; ++i) {
      const auto stored = static_cast<double>(samples[i]);
      use(i, rescale.slope * stored + rescale.intercept, padding.contains(stored));
    }
  });
}

struct Survey {
  Range picture, padding;
};

Survey survey(std::span<const DicomSlice> slices) {
  std::vector<Survey> each(slices.size());
  tbb::parallel_for(std::size_t{0}, slices.size(), [&](std::size_t i) {
    Survey found;
    each_value(slices[i], [&](std::size_t, double value, bool padded) {
      (padded ? found.padding : found.picture).include({value, value});
    });
    each[i] = found;
  });
  Survey whole;
  for (const Survey& one : each) {
    whole.picture.include(one.picture);
    whole.padding.include(one.padding);
  }
  return whole;
}

// Padding below the picture's values is as clear as air, and is kept, as other readers keep it. Padding above them
// would hide the scan, and becomes the least value. One slice is usually enough to show that it is not above.
std::optional<double> value_for_padding(const DicomSeries& series) {
  const DicomSlice& middle = series[series.size() / 2];
  const Range stored = padding_of(middle);
  if (stored.least > stored.greatest) return std::nullopt;
  const Rescale rescale = rescale_of(middle);
  if (survey({&middle, 1}).picture.greatest > rescale.slope * stored.least + rescale.intercept) return std::nullopt;
  const Survey whole = survey(series);
  const bool above =
      std::isfinite(whole.padding.least + whole.picture.least) && whole.padding.least > whole.picture.greatest;
  return above ? std::optional(whole.picture.least) : std::nullopt;
}

// How the values of all slices are stored together.
struct Storage {
  SampleType type;
  Rescale rescale;

  bool operator==(const Storage&) const = default;
};

Storage storage_of(const DicomSlice& slice) { return {slice.image->type(), rescale_of(slice)}; }

Storage common_storage(const DicomSeries& series) {
  const Storage first = storage_of(series.front());
  if (std::ranges::all_of(series, [&](const auto& slice) { return storage_of(slice) == first; })) return first;
  if (std::ranges::all_of(series, [](const auto& s) { return rescale_of(s).is_whole() && !s.header().float_pixels; })) {
    Survey whole = survey(series);
    whole.picture.include(whole.padding);
    if (whole.picture.greatest - whole.picture.least <= std::numeric_limits<std::uint16_t>::max()) {
      return {SampleType::kUint16, {1, whole.picture.least}};
    }
  }
  return {SampleType::kFloat32, {}};
}

// Gives slices as unrounded samples of the common storage, and keeps the last two for the blends that follow.
class SliceCache {
 public:
  SliceCache(const DicomSeries& series, Rescale common, std::optional<double> padding_value)
      : series_(series), common_(common), padding_value_(padding_value) {}

  const double* at(std::size_t index) {
    auto& [held_index, samples] = held_[index % 2];
    if (samples && held_index == index) return samples.get();
    held_index = index;
    samples = std::make_unique_for_overwrite<double[]>(series_[index].image->shape().pixels());
    each_value(series_[index], [&, out = samples.get()](std::size_t i, double value, bool padded) {
      out[i] = ((padded ? padding_value_.value_or(value) : value) - common_.intercept) / common_.slope;
    });
    return samples.get();
  }

 private:
  const DicomSeries& series_;
  Rescale common_;
  std::optional<double> padding_value_;
  std::array<std::pair<std::size_t, std::unique_ptr<double[]>>, 2> held_;
};

template <class Sample>
void blend_into(const double* first, const double* next, double weight, std::span<Sample> samples) {
  Sample* const out = samples.data();
  // Rounds without a call: truncation is toward zero, so the sum is made positive first.
  constexpr double kLift =
      std::is_integral_v<Sample> ? 0.5 - static_cast<double>(std::numeric_limits<Sample>::min()) : 0;
  using Lifted = std::conditional_t<sizeof(Sample) <= 2, int, std::int64_t>;
#pragma omp simd
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const double value = first[i] + (next[i] - first[i]) * weight;
    if constexpr (std::is_integral_v<Sample>) {
      out[i] = static_cast<Sample>(static_cast<Lifted>(value + kLift) + std::numeric_limits<Sample>::min());
    } else {
      out[i] = static_cast<Sample>(value);
    }
  }
}

}  // namespace

Scan read_dicom_voxels(const DicomSeries& series, const std::vector<SliceBlend>& blends, ScanLayout layout,
                       const ScanRequest& request) {
  const std::string name = request.path.string();
  const std::optional<double> padding_value = value_for_padding(series);
  if (padding_value) request.warn(fmt::format("{}: its padding would hide it, and became {:g}", name, *padding_value));
  if (is_inverted(series.front())) request.warn(fmt::format("{}: is MONOCHROME1; its values are inverted", name));
  const Storage storage = common_storage(series);
  layout.slope = storage.rescale.slope;
  layout.intercept = storage.rescale.intercept;

  ScanBuilder builder(name, layout, {.type = storage.type});
  constexpr int kSlicesInTask = 8;
  tbb::parallel_for(tbb::blocked_range(0, layout.size.z, kSlicesInTask), [&](const tbb::blocked_range<int>& range) {
    SliceCache cache(series, storage.rescale, padding_value);
    for (int z = range.begin(); z < range.end(); ++z) {
      const SliceBlend& blend = blends[z];
      const DicomSlice& slice = series[blend.index];
      builder.fill_slice(z, [&](char* bytes) {
        if (blend.next_weight == 0 && !padding_value && storage_of(slice) == storage) {
          return slice.image->read_frame(slice.frame, bytes);
        }
        const double* first = cache.at(blend.index);
        const double* next = blend.next_weight > 0 ? cache.at(blend.index + 1) : first;
        with_sample_type(storage.type, [&]<class Sample>(Sample) {
          if constexpr (std::is_arithmetic_v<Sample>) {
            blend_into(first, next, blend.next_weight,
                       std::span(reinterpret_cast<Sample*>(bytes), layout.index_of({0, 0, 1})));
          }
        });
      });
    }
  });
  return std::move(builder).finish();
}

}  // namespace sfumato
