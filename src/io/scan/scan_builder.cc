#include "io/scan/scan_builder.h"

#include <sys/mman.h>
#include <unistd.h>

#include <span>

#include "core/error.h"
#include "core/memory.h"
#include "image/blackbody.h"

namespace sfumato {
namespace {

template <class Sample>
using CodeOf = std::conditional_t<std::is_integral_v<Sample> && sizeof(Sample) <= 2,
                                  std::conditional_t<sizeof(Sample) == 1, std::uint8_t, std::uint16_t>, float>;

// What is added to a sample to make its code.
template <class Sample>
constexpr int bias() {
  if constexpr (std::is_integral_v<CodeOf<Sample>>) return -static_cast<int>(std::numeric_limits<Sample>::min());
  return 0;
}

// Its pages are not touched until they are filled, so a file that ends early has cost only what it held.
template <class Code>
std::unique_ptr<Code[]> allocate(std::size_t count) {
  const std::size_t page_bytes = sysconf(_SC_PAGESIZE);
  std::size_t bytes = count * sizeof(Code);
  auto codes = std::make_unique_for_overwrite<Code[]>(count);
  // Huge pages are quicker to fill, and to sample.
  void* start = codes.get();
  if (std::align(page_bytes, page_bytes, start, bytes) != nullptr) madvise(start, bytes, MADV_HUGEPAGE);
  return codes;
}

template <class Code>
void convert_in_place(std::span<Code> codes, bool big_endian, int bias) {
  if (big_endian) {
    for (Code& code : codes) code = load_sample<Code>(&code, true);
  }
  if (bias == 0) return;
  Code* const all = codes.data();
  const auto added = static_cast<Code>(bias);
#pragma omp simd
  for (std::size_t i = 0; i < codes.size(); ++i) all[i] += added;
}

template <class Sample>
void convert(const char* bytes, const VoxelFormat& format, std::span<CodeOf<Sample>> codes) {
  using Code = CodeOf<Sample>;
  const auto sample = [&](int channel) {
    return static_cast<double>(load_sample<Sample>(bytes + channel * sizeof(Sample), format.big_endian));
  };
  for (Code& code : codes) {
    const double value = format.colour ? luminance({sample(0), sample(1), sample(2)}) : sample(format.channel);
    code = static_cast<Code>(std::is_integral_v<Code> ? value + bias<Sample>() + 0.5 : value);
    bytes += format.channels * sizeof(Sample);
  }
}

template <class Code>
void make_slope_positive(ScanLayout& layout, Code* codes) {
  const Code top = std::is_integral_v<Code> ? std::numeric_limits<Code>::max() : 0;
  for (Code& code : std::span(codes, layout.voxel_count())) code = top - code;
  layout.intercept = layout.value_of(top);
  layout.slope = -layout.slope;
}

// Whole numbers that span no more than 16 bits take half the memory as such.
void narrow(ScanLayout& layout, Scan::Codes& codes) {
  const std::span wide(std::get<std::unique_ptr<float[]>>(codes).get(), layout.voxel_count());
  const auto [low, high] = std::ranges::minmax(wide);
  if (high - low > std::numeric_limits<std::uint16_t>::max()) return;
  auto narrowed = std::make_unique_for_overwrite<std::uint16_t[]>(wide.size());
  for (std::size_t i = 0; i < wide.size(); ++i) narrowed[i] = static_cast<std::uint16_t>(wide[i] - low);
  layout.intercept = layout.value_of(low);
  codes = std::move(narrowed);
}

}  // namespace

Int3 checked_scan_size(const std::string& name, std::int64_t x, std::int64_t y, std::int64_t z) {
  if (std::min({x, y, z}) < 1) {
    refuse("{}: a size of {}x{}x{} holds no voxels; export the scan again", name, x, y, z);
  }
  if (std::max({x, y, z}) > kMaxScanSide || x * y * z > kMaxScanVoxels) {
    refuse("{}: a size of {}x{}x{} is past the limits of {} a side and {} voxels; check the header, or shrink the scan",
           name, x, y, z, kMaxScanSide, kMaxScanVoxels);
  }
  return Triple<std::int64_t>{x, y, z}.as<int>();
}

ScanBuilder::ScanBuilder(const std::string& name, const ScanLayout& layout, const VoxelFormat& format)
    : layout_(layout), format_(format), slice_voxels_(layout.index_of({0, 0, 1})) {
  with_sample_type(format.type, [&]<class Sample>(Sample) {
    const auto code_bytes = static_cast<double>(layout.voxel_count() * sizeof(CodeOf<Sample>));
    require_memory(code_bytes + static_cast<double>(slice_bytes()), name + ": the scan", "crop or shrink it");
    codes_ = allocate<CodeOf<Sample>>(layout.voxel_count());
    layout_.intercept = layout.value_of(-bias<Sample>());
  });
}

void ScanBuilder::fill_slice(int z, const std::function<void(char*)>& write) {
  with_sample_type(format_.type, [&]<class Sample>(Sample) {
    using Code = CodeOf<Sample>;
    const std::span slice(std::get<std::unique_ptr<Code[]>>(codes_).get() + z * slice_voxels_, slice_voxels_);
    if (format_.channels == 1 && (std::is_integral_v<Code> || std::is_same_v<Sample, float>)) {
      write(reinterpret_cast<char*>(slice.data()));
      convert_in_place(slice, format_.big_endian, bias<Sample>());
    } else {
      const auto stored = std::make_unique_for_overwrite<char[]>(slice_bytes());
      write(stored.get());
      convert<Sample>(stored.get(), format_, slice);
    }
  });
}

Scan ScanBuilder::finish() && {
  const bool wide_integers = with_sample_type(
      format_.type, []<class Sample>(Sample) { return std::is_integral_v<Sample> && sizeof(Sample) > 2; });
  if (wide_integers && !format_.colour) narrow(layout_, codes_);
  if (layout_.slope < 0) std::visit([&](const auto& codes) { make_slope_positive(layout_, codes.get()); }, codes_);
  return {layout_, std::move(codes_)};
}

Scan read_voxels(ByteStream& stream, const ScanLayout& layout, const VoxelFormat& format, int frame) {
  ScanBuilder builder(stream.name(), layout, format);
  stream.skip(layout.voxel_count() * format.bytes() * frame);
  for (int z = 0; z < layout.size.z; ++z) {
    builder.fill_slice(z, [&](char* bytes) { stream.read(bytes, builder.slice_bytes()); });
  }
  stream.verify();
  return std::move(builder).finish();
}

}  // namespace sfumato
