// NumPy's arrays. As in Python, array[i, j, k] is voxel (i, j, k), however the array lies in memory.

#include "core/text.h"
#include "core/wording.h"
#include "io/bytes/buffered_stream.h"
#include "io/scan/scan_formats.h"

namespace sfumato {
namespace {

constexpr std::string_view kMagic = "\x93NUMPY";

// Turns an array whose last axis runs fastest into one whose first does. It passes through the file once for each slab
// of the result, so that only a small part is ever held.
class TransposedStream final : public PiecewiseStream {
 public:
  TransposedStream(std::function<Stream()> open, Int3 size, const VoxelFormat& format)
      : PiecewiseStream(open()->name()),
        open_(std::move(open)),
        size_(size.as<std::size_t>()),
        format_(format),
        left_bytes_(open_()->most_bytes()) {}

 private:
  static constexpr std::size_t kParts = 8, kMostPlanesAtOnce = 8;

  [[nodiscard]] std::uint64_t most_bytes_to_make() const override { return left_bytes_; }

  void make_piece(std::string& slab) override {
    const std::size_t depth = std::min((size_.z + kParts - 1) / kParts, size_.z - next_k_);
    if (depth == 0) return;
    const std::size_t plane_bytes = size_.y * size_.z * format_.bytes();
    const std::size_t at_once = std::clamp<std::size_t>(size_.x / kParts, 1, kMostPlanesAtOnce);
    const auto planes = std::make_unique_for_overwrite<char[]>(at_once * plane_bytes);
    const Stream source = open_();
    for (std::size_t i = 0; i < size_.x; i += at_once) {
      const std::size_t count = std::min(at_once, size_.x - i);
      source->read(planes.get(), count * plane_bytes);
      slab.resize(size_.x * size_.y * depth * format_.bytes());
      with_sample_type(format_.type, [&]<class Sample>(Sample) {
        scatter(reinterpret_cast<const Sample*>(planes.get()), {count, size_.y, depth},
                reinterpret_cast<Sample*>(&slab[i * format_.bytes()]));
      });
    }
    next_k_ += depth;
    left_bytes_ -= std::min<std::uint64_t>(left_bytes_, slab.size());
  }

  template <class Sample>
  void scatter(const Sample* planes, Triple<std::size_t> count, Sample* slab) const {
    const std::size_t channels = format_.channels, plane = size_.y * size_.z * channels;
    for (std::size_t j = 0; j < count.y; ++j) {
      for (std::size_t k = 0; k < count.z; ++k) {
        const Sample* from = planes + (j * size_.z + next_k_ + k) * channels;
        Sample* to = slab + (k * size_.y + j) * size_.x * channels;
        for (std::size_t c = 0; c < channels; ++c) {
          for (std::size_t i = 0; i < count.x; ++i) to[i * channels + c] = from[i * plane + c];
        }
      }
    }
  }

  std::function<Stream()> open_;
  Triple<std::size_t> size_;
  VoxelFormat format_;
  std::uint64_t left_bytes_;
  std::size_t next_k_ = 0;
};

// What follows the key in a Python dictionary.
std::string_view after_key(std::string_view dictionary, std::string_view key) {
  const std::size_t colon = dictionary.find(':', dictionary.find(key));
  return colon == std::string_view::npos ? "" : trimmed(dictionary.substr(colon + 1));
}

VoxelFormat voxel_format(const std::string& name, std::string_view dictionary) {
  using enum SampleType;
  constexpr std::array<std::pair<std::string_view, SampleType>, 12> kTypes{{{"b1", kUint8},
                                                                            {"u1", kUint8},
                                                                            {"i1", kInt8},
                                                                            {"u2", kUint16},
                                                                            {"i2", kInt16},
                                                                            {"u4", kUint32},
                                                                            {"i4", kInt32},
                                                                            {"u8", kUint64},
                                                                            {"i8", kInt64},
                                                                            {"f2", kFloat16},
                                                                            {"f4", kFloat32},
                                                                            {"f8", kFloat64}}};
  const std::string_view stated = after_key(dictionary, "descr").substr(0, 5);  // As in '<f4'.
  for (const auto& [code, type] : kTypes) {
    if (stated.size() == 5 && stated.substr(2, 2) == code && stated[4] == stated[0]) return {type, stated[1] == '>'};
  }
  refuse("{}: its dtype is not a real number; save the array with astype(\"float32\")", name);
}

}  // namespace

bool looks_like_npy(std::string_view start) { return start.starts_with(kMagic); }

OpenScan open_npy(const ScanRequest& request) {
  constexpr std::size_t kLongestHeaderBytes = 1 << 16;
  const std::string name = request.path.string();
  BufferedStream in(unzipped_file_stream(request.path));
  if (!looks_like_npy(in.peek(kMagic.size()))) refuse_mislabelled(request.path, "NumPy");
  const bool first_version = in.bytes(kMagic.size() + 2)[kMagic.size()] == 1;
  const std::size_t length = first_version ? load_sample<std::uint16_t>(in.bytes(2).data(), false)
                                           : load_sample<std::uint32_t>(in.bytes(4).data(), false);
  std::string dictionary(in.bytes(std::min(length, kLongestHeaderBytes)));
  std::erase(dictionary, 'L');  // Python 2's long integers.

  const std::string_view tuple = after_key(dictionary, "shape");
  std::vector<double> shape = numbers_in(tuple.substr(0, tuple.find(')')));
  while (shape.size() > 3 && shape.front() == 1) shape.erase(shape.begin());  // A batch of one.
  if (shape.size() < 2 || shape.size() > 4 ||
      !std::ranges::all_of(shape, [](double n) { return n >= 0 && n < 1e15; })) {
    refuse("{}: its shape is {}); save an array of three dimensions, or four", name,
           printable(tuple.substr(0, tuple.find(')'))));
  }
  shape.resize(4, 1);
  const auto size = Vec3{shape[0], shape[1], shape[2]}.as<std::int64_t>();
  OpenScan scan{.layout = {.size = checked_scan_size(name, size.x, size.y, size.z)},
                .format = voxel_format(name, dictionary),
                .states_spacing = false};
  const auto open = [path = request.path, begin = in.position()] { return unzipped_file_stream(path, begin); };
  if (after_key(dictionary, "fortran_order").starts_with("True")) {
    scan.set_extra_axes(name, 1, false, shape[3]);
    scan.read_from(open);
  } else {
    scan.set_extra_axes(name, shape[3], scan.format.type == SampleType::kUint8, 1);
    scan.read_from([open, sides = scan.layout.size, format = scan.format] {
      return std::make_unique<TransposedStream>(open, sides, format);
    });
  }
  return scan;
}

}  // namespace sfumato
