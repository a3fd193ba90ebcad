// NIfTI 1 and 2, and Analyze 7.5. The layouts are libnifti's. Its reader is not used, since it prints its own
// complaints, goes by the case of a name, and fills a truncated file with zeros.

#include <nifti/nifti1.h>
#include <nifti/nifti2.h>

#include "core/files.h"
#include "io/scan/scan_formats.h"

namespace sfumato {
namespace {

namespace fs = std::filesystem;

template <class Header>
bool starts_with_header(std::string_view start, bool big_endian) {
  return start.size() >= sizeof(int) && load_sample<int>(start.data(), big_endian) == sizeof(Header);
}

VoxelFormat voxel_format(const std::string& name, int datatype) {
  using enum SampleType;
  constexpr std::array<std::pair<int, SampleType>, 10> kTypes{{{DT_UINT8, kUint8},
                                                               {DT_INT8, kInt8},
                                                               {DT_UINT16, kUint16},
                                                               {DT_INT16, kInt16},
                                                               {DT_UINT32, kUint32},
                                                               {DT_INT32, kInt32},
                                                               {DT_UINT64, kUint64},
                                                               {DT_INT64, kInt64},
                                                               {DT_FLOAT32, kFloat32},
                                                               {DT_FLOAT64, kFloat64}}};
  for (const auto& [code, type] : kTypes) {
    if (code == datatype) return {.type = type};
  }
  if (datatype == DT_RGB24 || datatype == DT_RGBA32) return {.channels = datatype == DT_RGB24 ? 3 : 4, .colour = true};
  refuse("{}: datatype {} is neither a real number nor a colour; save the scan as integers or floats", name, datatype);
}

Affine rotation_of(Vec3 quaternion) {
  constexpr double kRoundOff = 1e-7;  // Of a half turn that was stored in floats.
  const double cosine_squared = 1 - dot(quaternion, quaternion);
  if (quaternion == Vec3{}) return {};
  const double a = cosine_squared < kRoundOff ? 0 : std::sqrt(cosine_squared);
  const Vec3 q = a == 0 ? normalize(quaternion) : quaternion;
  const auto turned = [&](Vec3 v) { return v + 2.0 * cross(q, cross(q, v) + a * v); };
  return Affine::from_columns(turned({1, 0, 0}), turned({0, 1, 0}), turned({0, 0, 1}));
}

// Reads the fields that the two versions name alike, in either byte order.
template <class Header>
class HeaderReader {
 public:
  HeaderReader(std::string_view start, bool big_endian)
      : header_(load_sample<Header>(start.data(), false)), big_endian_(big_endian) {}

  [[nodiscard]] OpenScan open(const ScanRequest& request, const fs::path& header_path) const {
    const std::string name = header_path.string();
    const std::int64_t rank = get(header_.dim[0]);
    if (rank < 1 || rank > 7) refuse("{}: dim[0] is {}, and must be from 1 to 7; export the scan again", name, rank);
    const auto side = [&](int axis) -> std::int64_t { return axis <= rank ? get(header_.dim[axis]) : 1; };
    double frames = 1;
    for (int axis = 4; axis <= rank; ++axis) frames *= std::max(1.0, static_cast<double>(side(axis)));

    OpenScan scan{.layout = {.size = checked_scan_size(name, side(1), side(2), side(3))},
                  .format = voxel_format(name, get(header_.datatype)),
                  .frames = checked_frame_count(name, frames)};
    scan.format.big_endian = big_endian_;
    place(scan, request);
    const double slope = get(header_.scl_slope), intercept = get(header_.scl_inter);
    if (std::isfinite(slope) && slope != 0 && !scan.format.colour) {
      scan.layout.slope = slope;
      scan.layout.intercept = std::isfinite(intercept) ? intercept : 0;
    }

    constexpr double kFarthestOffset = 1e15;
    constexpr double kExtensionFlagBytes = 4;
    const bool one_file = (is_nifti() && header_.magic[1] == '+') || scan_extension(header_path) == ".nii";
    const auto stated = static_cast<double>(get(header_.vox_offset));
    if (std::isnan(stated) || stated < 0 || stated >= kFarthestOffset)
      refuse("{}: vox_offset is {}; export the scan again", name, stated);
    const auto offset =
        static_cast<std::uint64_t>(std::max(stated, one_file ? sizeof(Header) + kExtensionFlagBytes : 0));
    scan.read_from(
        [=] { return unzipped_file_stream(one_file ? header_path : partner_file(header_path, ".img"), offset); });
    return scan;
  }

 private:
  template <class T>
  [[nodiscard]] T get(T field) const {
    return load_sample<T>(&field, big_endian_);
  }

  template <class T>
  [[nodiscard]] Vec3 triple(T x, T y, T z) const {
    return {get(x), get(y), get(z)};
  }

  [[nodiscard]] bool is_nifti() const { return NIFTI_VERSION(header_) != 0; }

  [[nodiscard]] Affine sform() const {
    const auto column = [&](int i) { return triple(header_.srow_x[i], header_.srow_y[i], header_.srow_z[i]); };
    return Affine::from_columns(column(0), column(1), column(2), column(3));
  }

  [[nodiscard]] Affine qform(Vec3 spacing) const {
    if (get(header_.pixdim[0]) < 0) spacing.z = -spacing.z;
    return Affine::translation(triple(header_.qoffset_x, header_.qoffset_y, header_.qoffset_z)) *
           rotation_of(triple(header_.quatern_b, header_.quatern_c, header_.quatern_d)) * Affine::scaling(spacing);
  }

  void place(OpenScan& scan, const ScanRequest& request) const {
    const std::string name = request.path.string();
    Vec3 spacing = abs(triple(header_.pixdim[1], header_.pixdim[2], header_.pixdim[3]));
    bool has_sform = is_nifti() && get(header_.sform_code) > 0;
    const bool has_qform = is_nifti() && get(header_.qform_code) > 0;
    if (has_sform && !std::isnormal(sform().determinant())) {
      request.warn(fmt::format("{}: its sform is flat, and is passed over", name));
      has_sform = false;
    }
    for (int axis = 0; axis < 3 && !has_sform; ++axis) {
      if (std::isnormal(spacing[axis])) continue;
      spacing[axis] = 1;
      scan.states_spacing &= scan.layout.size[axis] == 1;
    }
    Affine& world_from_voxel = scan.layout.world_from_voxel;
    scan.layout.anatomical = has_sform || has_qform;
    if (scan.layout.anatomical) {
      world_from_voxel = kLpsFromRas * (has_sform ? sform() : qform(spacing));
    } else {
      world_from_voxel = Affine::scaling(spacing);
      request.warn(fmt::format("{}: has no sform or qform, so left and right are a guess", name));
    }
    const int unit = is_nifti() ? XYZT_TO_SPACE(get(header_.xyzt_units)) : NIFTI_UNITS_MM;
    const double millimetres = unit == NIFTI_UNITS_METER ? 1e3 : unit == NIFTI_UNITS_MICRON ? 1e-3 : 1;
    world_from_voxel = Affine::scaling(Vec3::all(millimetres)) * world_from_voxel;
  }

  Header header_;
  bool big_endian_;
};

}  // namespace

bool looks_like_nifti(std::string_view start) {
  return std::ranges::any_of(std::array{false, true}, [&](bool big_endian) {
    return starts_with_header<nifti_1_header>(start, big_endian) ||
           starts_with_header<nifti_2_header>(start, big_endian);
  });
}

OpenScan open_nifti(const ScanRequest& request) {
  const fs::path path = scan_extension(request.path) == ".img" ? partner_file(request.path, ".hdr") : request.path;
  const Stream stream = unzipped_file_stream(path);
  std::string start(sizeof(nifti_2_header), '\0');
  start.resize(stream->read_up_to(start.data(), start.size()));
  if (!looks_like_nifti(start)) refuse_mislabelled(path, "NIfTI");
  for (const bool big_endian : {false, true}) {
    if (starts_with_header<nifti_1_header>(start, big_endian) && start.size() >= sizeof(nifti_1_header)) {
      return HeaderReader<nifti_1_header>(start, big_endian).open(request, path);
    }
    if (starts_with_header<nifti_2_header>(start, big_endian) && start.size() >= sizeof(nifti_2_header)) {
      return HeaderReader<nifti_2_header>(start, big_endian).open(request, path);
    }
  }
  stream->refuse_truncated();
}

}  // namespace sfumato
