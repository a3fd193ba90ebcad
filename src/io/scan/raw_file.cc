// Voxels with no header.

#include "core/files.h"
#include "core/text.h"
#include "io/scan/scan_formats.h"

namespace sfumato {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kRemedy = R"(--set 'volumes.0.raw={"size":[X,Y,Z],"type":"uint16"}')";

// What a name such as bonsai_256x256x256_uint8.raw says.
struct Named {
  std::optional<Triple<std::int64_t>> size;
  std::optional<SampleType> type;
  bool big_endian = false;
};

Named read_name(const fs::path& path) {
  std::string name = lowercase(path.filename().string());
  std::ranges::replace_if(
      name, [](char c) { return c == '_' || c == '-' || c == '.'; }, ' ');
  Named named;
  for (std::string_view word : words_in(name)) {
    if (word == "be" || word == "msb" || word.ends_with("16be") || word.ends_with("32be")) named.big_endian = true;
    if (word.size() > 2 && (word.ends_with("be") || word.ends_with("le"))) {
      if (const auto type = sample_type_named(word.substr(0, word.size() - 2))) named.type = type;
    }
    if (const auto type = sample_type_named(word)) named.type = type;
    std::string sides(word.substr(std::min(word.find_first_of("123456789"), word.size())));
    std::ranges::replace(sides, 'x', ' ');
    const std::vector<double> n = numbers_in(sides);
    if (n.size() == 3 && std::ranges::all_of(n, [](double side) { return side < 1e15; })) {
      named.size = Vec3{n[0], n[1], n[2]}.as<std::int64_t>();
    }
  }
  return named;
}

OpenScan from_name(const ScanRequest& request, std::optional<std::uint64_t> file_bytes) {
  const std::string name = request.path.string();
  const Named named = read_name(request.path);
  if (!named.size) {
    refuse("{}: a raw file does not say its size; name it like head_256x256x128_uint8.raw, or add {}", name, kRemedy);
  }
  OpenScan scan{.layout = {.size = checked_scan_size(name, named.size->x, named.size->y, named.size->z)}};
  const std::vector types = named.type ? std::vector{*named.type}
                                       : std::vector{SampleType::kUint8, SampleType::kUint16, SampleType::kFloat32};
  for (const SampleType type : types) {
    scan.format = {type, named.big_endian};
    const std::uint64_t bytes = scan.layout.voxel_count() * bytes_of(type);
    if (file_bytes.value_or(bytes) != bytes) continue;
    if (!named.type) {
      request.warn(fmt::format("{}: is taken to hold {}; for another type, add {}", name,
                               type == SampleType::kUint8    ? "uint8"
                               : type == SampleType::kUint16 ? "uint16"
                                                             : "float32",
                               kRemedy));
    }
    return scan;
  }
  refuse("{}: its {} bytes are not the voxels that its name says; if it is not truncated, add {}", name, *file_bytes,
         kRemedy);
}

}  // namespace

OpenScan open_raw(const ScanRequest& request) {
  const fs::path& path = request.path;
  const std::optional<RawLayout>& given = request.choice.raw;
  for (const auto& [extension, open] : {std::pair{".mhd", &open_metaimage}, std::pair{".nhdr", &open_nrrd}}) {
    const fs::path header = partner_file(path, extension);
    if (std::error_code ignored; !given && fs::exists(header, ignored))
      return open({header, request.choice, request.warn});
  }
  const bool zipped = lowercase_extension(path) == ".gz";
  const std::uint64_t file_bytes = file_stream(path)->most_bytes();
  const std::uint64_t begin = given ? given->header_bytes : 0;
  OpenScan scan = given ? OpenScan() : from_name(request, zipped ? std::nullopt : std::optional(file_bytes));
  if (given) {
    using enum SampleType;
    constexpr std::array kTypes{kUint8, kInt8, kUint16, kInt16, kUint32, kInt32, kFloat32, kFloat64};
    scan.layout.size = checked_scan_size(path.string(), given->size.x, given->size.y, given->size.z);
    scan.format = {kTypes.at(static_cast<std::size_t>(given->type)), given->big_endian};
    const std::uint64_t end = begin + scan.layout.voxel_count() * scan.format.bytes();
    if (!zipped && end < file_bytes) {
      request.warn(fmt::format("{}: {} bytes follow the voxels; check raw's size, type and header_bytes", path.string(),
                               file_bytes - end));
    }
  }
  scan.states_spacing = false;
  scan.read_from([=] { return zipped ? unzipped_file_stream(path, begin) : file_stream(path, begin); });
  return scan;
}

}  // namespace sfumato
