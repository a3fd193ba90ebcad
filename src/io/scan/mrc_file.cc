// MRC2014, and the CCP4 maps that it grew from: www.ccpem.ac.uk/mrc_format/mrc2014.php.

#include "io/scan/scan_formats.h"

namespace sfumato {
namespace {

constexpr std::size_t kHeaderBytes = 1024;

// Counted from 0, in fours of bytes.
enum Word {
  kSize = 0,
  kMode = 3,
  kStart = 4,
  kIntervals = 7,
  kCell = 10,
  kAngles = 13,
  kAxes = 16,
  kGreatest = 20,
  kSpaceGroup = 22,
  kExtraBytes = 23,
  kImodStamp = 38,
  kImodFlags = 39,
  kOrigin = 49,
  kMagic = 52,
};

class Header {
 public:
  // Old files have no stamp for their byte order, but of the mode and the first axis, one is small and not 0.
  explicit Header(std::string bytes) : bytes_(std::move(bytes)) {
    constexpr std::uint32_t kSmall = 0xffff;
    big_endian_ = (at<std::uint32_t>(kMode) | at<std::uint32_t>(kAxes)) > kSmall;
  }

  [[nodiscard]] bool big_endian() const { return big_endian_; }

  template <class T = std::int32_t>
  [[nodiscard]] T at(int word) const {
    return load_sample<T>(&bytes_[sizeof(T) * word], big_endian_);
  }

  template <class T = std::int32_t>
  [[nodiscard]] Triple<T> triple(int word) const {
    return {at<T>(word), at<T>(word + 1), at<T>(word + 2)};
  }

 private:
  std::string bytes_;
  bool big_endian_ = false;
};

// The standard makes them signed, but IMOD and older programs do not.
bool has_unsigned_bytes(const Header& header) {
  constexpr std::int32_t kImod = 1146047817;
  if (header.at(kImodStamp) == kImod) return (header.at(kImodFlags) & 1) == 0;
  return header.at<float>(kGreatest) > std::numeric_limits<std::int8_t>::max();
}

std::optional<VoxelFormat> voxel_format(const Header& header) {
  using enum SampleType;
  constexpr int kColourMode = 16;
  const std::array<std::pair<int, SampleType>, 5> types{
      {{0, has_unsigned_bytes(header) ? kUint8 : kInt8}, {1, kInt16}, {2, kFloat32}, {6, kUint16}, {12, kFloat16}}};
  for (const auto& [mode, type] : types) {
    if (mode == header.at(kMode)) return VoxelFormat{type, header.big_endian()};
  }
  if (header.at(kMode) == kColourMode) return VoxelFormat{.channels = 3, .colour = true};
  return std::nullopt;
}

// A crystal's cell need not be square.
Affine cell_directions(Vec3 degrees) {
  const bool stated = least(degrees) > 0 && greatest(degrees) < 180;
  if (!stated || degrees == Vec3::all(90)) return {};
  const Vec3 cosine{std::cos(radians(degrees.x)), std::cos(radians(degrees.y)), std::cos(radians(degrees.z))};
  const double sine = std::sin(radians(degrees.z));
  const double y = (cosine.x - cosine.y * cosine.z) / sine;
  return Affine::from_columns({1, 0, 0}, {cosine.z, sine, 0},
                              {cosine.y, y, std::sqrt(1 - cosine.y * cosine.y - y * y)});
}

void place(OpenScan& scan, const Header& header) {
  Int3 axes = header.triple(kAxes);
  if (least(axes) != 1 || greatest(axes) != 3 || axes.x + axes.y + axes.z != 6) axes = {1, 2, 3};
  const Affine directions = cell_directions(header.triple<float>(kAngles).as<double>());
  std::array<Vec3, 3> columns;
  for (int i = 0; i < 3; ++i) {
    const int axis = axes[i] - 1;
    const double spacing = static_cast<double>(header.at<float>(kCell + axis)) / header.at(kIntervals + axis);
    scan.states_spacing &= std::isnormal(spacing);
    columns[i] = directions.column(axis) * (std::isnormal(spacing) ? spacing : 1);
  }
  Affine& world_from_voxel = scan.layout.world_from_voxel = Affine::from_columns(columns[0], columns[1], columns[2]);
  const Vec3 origin = header.triple<float>(kOrigin).as<double>();
  const bool has_origin = std::isnormal(length(origin));
  world_from_voxel.offset = has_origin ? origin : world_from_voxel.vector(header.triple(kStart).as<double>());
}

}  // namespace

bool looks_like_mrc(std::string_view start) {
  return start.size() >= kHeaderBytes && start.substr(sizeof(float) * kMagic).starts_with("MAP ");
}

OpenScan open_mrc(const ScanRequest& request) {
  constexpr int kGreatestMode = 101, kFirstStackGroup = 401;
  const std::string name = request.path.string();
  std::string bytes(kHeaderBytes, '\0');
  unzipped_file_stream(request.path)->read(bytes.data(), bytes.size());
  const Header header(std::move(bytes));
  if (header.at<std::uint32_t>(kMode) > kGreatestMode || header.at(kExtraBytes) < 0)
    refuse_mislabelled(request.path, "MRC");
  const std::optional<VoxelFormat> format = voxel_format(header);
  if (!format) refuse("{}: mode {} is not supported; save the map in mode 2, as floats", name, header.at(kMode));

  Int3 size = header.triple(kSize);
  OpenScan scan{.format = *format};
  const int depth = header.at(kIntervals + 2);
  if (header.at(kSpaceGroup) >= kFirstStackGroup && depth > 0 && size.z % depth == 0) {
    scan.frames = checked_frame_count(name, std::exchange(size.z, depth) / static_cast<double>(depth));
  }
  scan.layout.size = checked_scan_size(name, size.x, size.y, size.z);
  scan.layout.modality = Modality::kOther;
  place(scan, header);
  if (scan.states_spacing) request.warn(fmt::format("{}: its angstroms are drawn as millimetres", name));
  scan.read_from([path = request.path, begin = kHeaderBytes + header.at(kExtraBytes)] {
    return unzipped_file_stream(path, begin);
  });
  return scan;
}

}  // namespace sfumato
