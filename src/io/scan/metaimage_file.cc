// ITK's MetaImage: .mha, and .mhd with its data apart.

#include "core/text.h"
#include "io/bytes/keyed_header.h"
#include "io/bytes/text_file.h"
#include "io/bytes/text_streams.h"
#include "io/scan/scan_formats.h"

namespace sfumato {
namespace {

namespace fs = std::filesystem;

bool is_true(std::string_view value) { return value.starts_with('T') || value.starts_with('t') || value == "1"; }

SampleType element_type(const KeyedHeader& header) {
  std::string name = lowercase(header.text({"ElementType"}));
  if (name.ends_with("_array")) name.resize(name.rfind('_'));
  if (name == "met_long" || name == "met_ulong") name.replace(name.find("long"), 4, "int");
  const std::optional<SampleType> type = name.starts_with("met_") ? sample_type_named(name.substr(4)) : std::nullopt;
  if (!type) header.refuse_value({"ElementType"}, "a type such as MET_SHORT");
  return *type;
}

void place(OpenScan& scan, const KeyedHeader& header, std::size_t rank) {
  const std::vector<double> spacing = header.numbers({"ElementSpacing", "ElementSize"}, rank);
  const std::vector<double> origin = header.numbers({"Offset", "Origin", "Position"}, rank);
  const std::vector<double> matrix = header.numbers({"TransformMatrix", "Orientation", "Rotation"}, rank * rank);
  const int sides = std::min(static_cast<int>(rank), 3);
  std::array<Vec3, 3> columns = Affine().rows;
  Vec3 offset;
  for (int axis = 0; axis < sides; ++axis) {
    for (int i = 0; i < sides && !matrix.empty(); ++i) columns[axis][i] = matrix[axis * rank + i];
    if (!spacing.empty()) columns[axis] = columns[axis] * spacing[axis];
    if (!origin.empty()) offset[axis] = origin[axis];
  }
  scan.layout.world_from_voxel = Affine::from_columns(columns[0], columns[1], columns[2], offset);
  scan.layout.anatomical = !matrix.empty();
  scan.states_spacing = !spacing.empty();
}

}  // namespace

bool looks_like_metaimage(std::string_view start) {
  const std::string text = lowercase(start.substr(0, start.find('\0')));
  return text.find("ndims") != std::string::npos && text.find('=') != std::string::npos;
}

OpenScan open_metaimage(const ScanRequest& request) {
  constexpr int kMostAxes = 10;
  const std::string name = request.path.string();
  BufferedStream lines(text_file_stream(request.path));
  if (!looks_like_metaimage(lines.peek(kStartBytes))) refuse_mislabelled(request.path, "MetaImage");
  KeyedHeader header(name);
  while (header.text({"ElementDataFile"}).empty()) {
    const std::optional<std::string_view> line = lines.line();
    if (!line) lines.refuse_truncated();
    header.add_assignment(*line);
  }
  const bool local = lowercase(header.text({"ElementDataFile"})) == "local";
  const std::vector<fs::path> files =
      local ? std::vector{request.path} : data_files(request.path, header.text({"ElementDataFile"}), lines);
  const std::uint64_t begin = local ? lines.position() : 0;

  const std::int64_t rank = header.integer({"NDims"}, 0);
  if (rank < 1 || rank > kMostAxes) header.refuse_value({"NDims"}, fmt::format("from 1 to {}", kMostAxes));
  std::vector<std::int64_t> sizes = header.integers({"DimSize"}, rank);
  sizes.resize(kMostAxes, 1);
  double frames = 1;
  for (int axis = 3; axis < rank; ++axis) frames *= static_cast<double>(sizes[axis]);
  const bool is_text = !header.text({"BinaryData"}).empty() && !is_true(header.text({"BinaryData"}));
  const SampleType type = element_type(header);
  const std::string modality = lowercase(header.text({"Modality"}));

  OpenScan scan;
  scan.layout.size = checked_scan_size(name, sizes[0], sizes[1], sizes[2]);
  if (modality == "met_mod_ct") scan.layout.modality = Modality::kCt;
  if (modality == "met_mod_mr") scan.layout.modality = Modality::kMr;
  scan.format = {type, !is_text && is_true(header.text({"BinaryDataByteOrderMSB", "ElementByteOrderMSB"}))};
  scan.set_extra_axes(name, static_cast<double>(header.integer({"ElementNumberOfChannels"}, 1)),
                      type == SampleType::kUint8, frames);
  place(scan, header, rank);
  const std::int64_t skipped = header.integer({"HeaderSize"}, 0);
  const bool compressed = is_true(header.text({"CompressedData"}));
  scan.read_from([=, bytes = scan.stored_bytes()] {
    return joined_files(files, bytes, [=](const fs::path& file, std::uint64_t share) {
      Stream stream =
          local && skipped <= 0 ? text_file_stream(file, begin) : file_stream(file, std::max<std::int64_t>(skipped, 0));
      if (is_text) return samples_from_text(std::move(stream), type);
      if (compressed) return inflated(std::move(stream));
      return skipped < 0 ? tail_of(std::move(stream), share) : std::move(stream);
    });
  });
  return scan;
}

}  // namespace sfumato
