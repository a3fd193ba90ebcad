#include "io/scan/scan_writer.h"

#include <libdeflate.h>
#include <nifti/nifti1.h>
#include <tbb/parallel_for.h>

#include "core/files.h"
#include "io/scan/scan_formats.h"

namespace sfumato {
namespace {

struct WrittenType {
  SampleType type;
  std::int16_t nifti_code;
  std::string_view nrrd_name;
};

template <class Sample>
bool holds(const Scan& scan) {
  return scan.least() >= std::numeric_limits<Sample>::min() && scan.greatest() <= std::numeric_limits<Sample>::max();
}

WrittenType smallest_type(const Scan& scan) {
  const ScanLayout& layout = scan.layout();
  const bool whole = scan.with_codes([]<class Code>(const Code*) { return std::is_integral_v<Code>; }) &&
                     layout.slope == std::round(layout.slope) && layout.intercept == std::round(layout.intercept);
  if (whole && holds<std::uint8_t>(scan)) return {SampleType::kUint8, DT_UINT8, "uint8"};
  if (whole && holds<std::int16_t>(scan)) return {SampleType::kInt16, DT_INT16, "int16"};
  if (whole && holds<std::uint16_t>(scan)) return {SampleType::kUint16, DT_UINT16, "uint16"};
  return {SampleType::kFloat32, DT_FLOAT32, "float"};
}

template <class Sample>
void append_values_as(const Scan& scan, std::string& bytes) {
  const ScanLayout layout = scan.layout();
  const std::size_t start = bytes.size();
  bytes.resize(start + layout.voxel_count() * sizeof(Sample));
  char* const samples = &bytes[start];
  scan.with_codes([&](const auto* codes) {
    tbb::parallel_for(0, layout.size.z, [&](int z) {
      for (std::size_t i = layout.index_of({0, 0, z}), end = layout.index_of({0, 0, z + 1}); i < end; ++i) {
        const auto sample = static_cast<Sample>(layout.value_of(codes[i]));
        std::memcpy(samples + i * sizeof(Sample), &sample, sizeof(Sample));
      }
    });
  });
}

std::string with_values(std::string start, const Scan& scan, SampleType type) {
  with_sample_type(type, [&]<class Sample>(Sample) {
    if constexpr (std::is_arithmetic_v<Sample> && sizeof(Sample) <= sizeof(float))
      append_values_as<Sample>(scan, start);
  });
  return start;
}

std::string gzipped(std::string_view bytes) {
  constexpr int kFastest = 1;
  const std::unique_ptr<libdeflate_compressor, void (*)(libdeflate_compressor*)> packer(
      libdeflate_alloc_compressor(kFastest), libdeflate_free_compressor);
  if (!packer) throw std::bad_alloc();
  const std::size_t room = libdeflate_gzip_compress_bound(packer.get(), bytes.size());
  const auto packed = std::make_unique_for_overwrite<char[]>(room);
  return {packed.get(), libdeflate_gzip_compress(packer.get(), bytes.data(), bytes.size(), packed.get(), room)};
}

// The vector part of the rotation's quaternion, whose scalar part is not negative.
Vec3 quaternion_of(const Affine& rotation) {
  const auto& [x, y, z] = rotation.rows;
  // Four times the products of its parts. The row with the greatest square is the most exact.
  const std::array<std::array<double, 4>, 4> products{{{1 + x.x + y.y + z.z, z.y - y.z, x.z - z.x, y.x - x.y},
                                                       {z.y - y.z, 1 + x.x - y.y - z.z, x.y + y.x, x.z + z.x},
                                                       {x.z - z.x, x.y + y.x, 1 - x.x + y.y - z.z, y.z + z.y},
                                                       {y.x - x.y, x.z + z.x, y.z + z.y, 1 - x.x - y.y + z.z}}};
  int best = 0;
  for (int i = 1; i < 4; ++i) best = products[i][i] > products[best][best] ? i : best;
  const auto& row = products[best];
  return Vec3{row[1], row[2], row[3]} / (2 * std::sqrt(row[best]) * (row[0] < 0 ? -1 : 1));
}

// A qform cannot be sheared, so a tilted scan has only its sform.
void set_qform(nifti_1_header& header, const Affine& ras_from_voxel) {
  const float handedness = ras_from_voxel.determinant() < 0 ? -1 : 1;
  header.pixdim[0] = handedness;
  const Vec3 x = normalize(ras_from_voxel.column(0)), y = normalize(ras_from_voxel.column(1));
  const Vec3 z = normalize(ras_from_voxel.column(2)) * handedness;
  constexpr double kSquare = 1e-4;
  if (greatest(abs(Vec3{dot(x, y), dot(y, z), dot(z, x)})) > kSquare) return;
  const Vec3f quaternion = quaternion_of(Affine::from_columns(x, y, z)).as<float>();
  const Vec3f offset = ras_from_voxel.offset.as<float>();
  header.qform_code = NIFTI_XFORM_SCANNER_ANAT;
  std::tie(header.quatern_b, header.quatern_c, header.quatern_d) = std::tie(quaternion.x, quaternion.y, quaternion.z);
  std::tie(header.qoffset_x, header.qoffset_y, header.qoffset_z) = std::tie(offset.x, offset.y, offset.z);
}

std::string nifti_header(const ScanLayout& layout, const WrittenType& type) {
  constexpr std::size_t kVoxelOffset = sizeof(nifti_1_header) + 4;
  nifti_1_header header{};
  header.sizeof_hdr = sizeof(header);
  std::ranges::fill(header.dim, 1);
  std::ranges::fill(header.pixdim, 1);
  header.dim[0] = 3;
  header.datatype = type.nifti_code;
  header.bitpix = static_cast<std::int16_t>(8 * bytes_of(type.type));
  header.vox_offset = kVoxelOffset;
  header.scl_slope = 1;
  header.xyzt_units = NIFTI_UNITS_MM;
  header.sform_code = NIFTI_XFORM_SCANNER_ANAT;
  std::memcpy(header.magic, "n+1", sizeof(header.magic));
  const Affine ras_from_voxel = kLpsFromRas * layout.world_from_voxel;
  const std::array sform{header.srow_x, header.srow_y, header.srow_z};
  for (int axis = 0; axis < 3; ++axis) {
    header.dim[axis + 1] = static_cast<std::int16_t>(layout.size[axis]);
    header.pixdim[axis + 1] = static_cast<float>(layout.spacing()[axis]);
    for (int i = 0; i < 3; ++i) sform[axis][i] = static_cast<float>(ras_from_voxel.rows[axis][i]);
    sform[axis][3] = static_cast<float>(ras_from_voxel.offset[axis]);
  }
  set_qform(header, ras_from_voxel);
  std::string bytes(kVoxelOffset, '\0');
  std::memcpy(bytes.data(), &header, sizeof(header));
  return bytes;
}

std::string nrrd_header(const ScanLayout& layout, const WrittenType& type) {
  const auto vector = [](Vec3 v) { return fmt::format("({},{},{})", v.x, v.y, v.z); };
  const Affine& place = layout.world_from_voxel;
  return fmt::format(
      "NRRD0004\ntype: {}\ndimension: 3\nspace: left-posterior-superior\nsizes: {} {} {}\nspace directions: {} {} {}\n"
      "kinds: domain domain domain\nendian: little\nencoding: gzip\nspace origin: {}\n\n",
      type.nrrd_name, layout.size.x, layout.size.y, layout.size.z, vector(place.column(0)), vector(place.column(1)),
      vector(place.column(2)), vector(place.offset));
}

}  // namespace

bool is_scan_output(const std::filesystem::path& path) {
  return scan_extension(path) == ".nii" || lowercase_extension(path) == ".nrrd";
}

void write_scan(const Scan& scan, const std::filesystem::path& path) {
  if (!is_scan_output(path)) refuse("{}: a scan cannot be written so; use .nii, .nii.gz or .nrrd", path.string());
  const WrittenType type = smallest_type(scan);
  const std::string extension = lowercase_extension(path);
  if (extension == ".nrrd") {
    return write_atomically(path, nrrd_header(scan.layout(), type) + gzipped(with_values("", scan, type.type)));
  }
  if (greatest(scan.size()) > std::numeric_limits<std::int16_t>::max()) {
    refuse("{}: NIfTI cannot hold a side of {} voxels; use .nrrd", path.string(), greatest(scan.size()));
  }
  std::string bytes = with_values(nifti_header(scan.layout(), type), scan, type.type);
  if (extension == ".gz") bytes = gzipped(bytes);
  write_atomically(path, bytes);
}

}  // namespace sfumato
