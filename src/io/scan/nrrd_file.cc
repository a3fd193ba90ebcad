// teem.sourceforge.net/nrrd/format.html. Teem is not used, since it reads all frames into a buffer of its own.

#include "core/module.h"
#include "core/text.h"
#include "core/text_encoding.h"
#include "io/bytes/archives.h"
#include "io/bytes/keyed_header.h"
#include "io/bytes/text_file.h"
#include "io/bytes/text_streams.h"
#include "io/scan/scan_formats.h"

namespace sfumato {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kLongestHeaderBytes = 1 << 16;

struct Axis {
  std::int64_t size = 1;
  std::string kind;
  std::optional<Vec3> direction;
  bool spatial = true;
};

// "(1,0,0) none (0,1,0)", in a space of any dimension.
std::vector<std::optional<Vec3>> vectors_in(const KeyedHeader& header, std::string_view key) {
  const std::string space = lowercase(header.text({"space"}));
  const std::int64_t sides =
      header.integer({"space dimension"}, space.ends_with("time") || space.ends_with("st") ? 4 : 3);
  std::vector<std::optional<Vec3>> vectors;
  for (std::string_view text = header.text({key}); !text.empty(); text = trimmed(text)) {
    const std::size_t end = std::min(text.find_first_of(text.front() == '(' ? ")" : " \t"), text.size() - 1) + 1;
    std::vector<double> parts = numbers_in(text.substr(0, end));
    // Decimal commas make more.
    if (std::ssize(parts) > sides) header.refuse_value({key}, fmt::format("of {} numbers like 0.5 in each", sides));
    parts.resize(3);
    vectors.push_back(std::isnan(parts[0]) ? std::nullopt : std::optional(Vec3{parts[0], parts[1], parts[2]}));
    text.remove_prefix(end);
  }
  return vectors;
}

std::vector<Axis> axes_of(const KeyedHeader& header) {
  constexpr int kMostAxes = 16;
  const std::int64_t count = header.integer({"dimension"}, 0);
  if (count < 1 || count > kMostAxes) header.refuse_value({"dimension"}, fmt::format("from 1 to {}", kMostAxes));
  const std::vector<std::int64_t> sizes = header.integers({"sizes"}, count);
  const std::vector<std::string_view> kinds = words_in(header.text({"kinds"}));
  const std::vector<std::optional<Vec3>> directions = vectors_in(header, "space directions");
  const std::vector<double> spacings = header.numbers({"spacings"}, count);
  if (!directions.empty() && std::ssize(directions) != count)
    header.refuse_value({"space directions"}, "one for each axis");
  std::vector<Axis> axes(count);
  int spatial_count = 0;
  for (int i = 0; i < count; ++i) {
    Axis& axis = axes[i] = {sizes[i], i < std::ssize(kinds) ? lowercase(kinds[i]) : "???"};
    if (axis.size < 1) header.refuse_value({"sizes"}, "above 0");
    if (!directions.empty()) {
      axis.direction = directions[i];
      axis.spatial = axis.direction.has_value();
    } else if (axis.kind != "???" && axis.kind != "none") {
      axis.spatial = axis.kind == "domain" || axis.kind == "space" || (axis.kind == "list" && count <= 3);
    } else if (i == 0 && count > 3) {
      axis.spatial = spacings.empty() ? axis.size > 4 : !std::isnan(spacings[i]);
    }
    axis.spatial = axis.spatial && ++spatial_count <= 3;
  }
  return axes;
}

double millimetres_in_unit(const KeyedHeader& header) {
  std::string units = lowercase(as_utf8(header.text({"space units", "units"}), ""));
  std::ranges::replace(units, '"', ' ');
  const std::map<std::string_view, double> known{
      {"m", 1e3}, {"cm", 10}, {"um", 1e-3}, {"\u00b5m", 1e-3}, {"\u03bcm", 1e-3}, {"micron", 1e-3}, {"microns", 1e-3}};
  const std::vector<std::string_view> words = words_in(units);
  return !words.empty() && known.contains(words.front()) ? known.at(words.front()) : 1;
}

std::optional<Affine> lps_from_space(const KeyedHeader& header) {
  const std::string space = lowercase(header.text({"space"}));
  if (space.starts_with("ras") || space.starts_with("right-anterior-superior")) return kLpsFromRas;
  if (space.starts_with("las") || space.starts_with("left-anterior-superior")) return Affine::scaling({1, -1, 1});
  if (space.starts_with("lps") || space.starts_with("left-posterior-superior") || space.starts_with("scanner")) {
    return Affine();
  }
  return std::nullopt;
}

void place(OpenScan& scan, const KeyedHeader& header, const std::vector<Axis>& axes) {
  const std::vector<double> spacings = header.numbers({"spacings"}, axes.size());
  const std::vector<double> starts = header.numbers({"axis mins"}, axes.size());
  const bool on_nodes = lowercase(header.text({"centers", "centerings"})).find("node") != std::string_view::npos;
  std::array<Vec3, 3> columns = Affine().rows;
  Vec3 origin;
  int found = 0;
  for (std::size_t i = 0; i < axes.size(); ++i) {
    if (!axes[i].spatial) continue;
    const bool spaced = !spacings.empty() && std::isnormal(spacings[i]);
    const double spacing = spaced ? spacings[i] : 1;
    scan.states_spacing &= spaced || axes[i].direction;
    columns[found] = axes[i].direction.value_or(columns[found] * spacing);
    if (!starts.empty() && std::isfinite(starts[i])) origin[found] = starts[i] + (on_nodes ? 0 : spacing / 2);
    ++found;
  }
  if (found == 2) columns[2] = normalize(cross(columns[0], columns[1]));
  if (const auto stated = vectors_in(header, "space origin"); !stated.empty()) origin = stated[0].value_or(origin);
  const std::optional<Affine> space = lps_from_space(header);
  scan.layout.anatomical = space.has_value();
  scan.layout.world_from_voxel = Affine::scaling(Vec3::all(millimetres_in_unit(header))) * space.value_or(Affine()) *
                                 Affine::from_columns(columns[0], columns[1], columns[2], origin);
}

// Axes before those of space are channels, and those after are frames.
void set_size(OpenScan& scan, const KeyedHeader& header, const std::vector<Axis>& axes, const std::string& name) {
  std::vector<std::int64_t> sides;
  double channels = 1, frames = 1;
  for (const Axis& axis : axes) {
    if (axis.spatial && frames > 1) header.refuse_value({"sizes"}, "in an order that keeps the axes of space together");
    if (axis.spatial) {
      sides.push_back(axis.size);
    } else {
      (sides.empty() ? channels : frames) *= static_cast<double>(axis.size);
    }
  }
  sides.resize(3, 1);
  scan.layout.size = checked_scan_size(name, sides[0], sides[1], sides[2]);
  const std::string& kind = axes.front().kind;
  const bool colour = kind.ends_with("color") || (kind != "list" && scan.format.type == SampleType::kUint8);
  scan.set_extra_axes(name, channels, colour, frames);
}

Stream open_data(const KeyedHeader& header, SampleType type, Stream file, std::uint64_t bytes) {
  auto lines = std::make_unique<BufferedStream>(std::move(file));
  for (std::int64_t i = header.integer({"line skip"}, 0); i > 0; --i) {
    if (!lines->line()) lines->refuse_truncated();
  }
  Stream stream = std::move(lines);
  const std::string encoding = lowercase(header.text({"encoding"}));
  if (encoding == "gz" || encoding == "gzip") {
    stream = inflated(std::move(stream));
  } else if (encoding == "bz2" || encoding == "bzip2") {
    stream = load_module<Archives>("archives").from_bzip2(std::move(stream));
  }
  const std::int64_t skipped = header.integer({"byte skip"}, 0);
  if (skipped < (encoding == "raw" ? -1 : 0)) header.refuse_value({"byte skip"}, "0 or more, or -1 with raw encoding");
  if (skipped == -1) return tail_of(std::move(stream), bytes);
  stream->skip(skipped);
  if (encoding == "txt" || encoding == "text" || encoding == "ascii") return samples_from_text(std::move(stream), type);
  if (encoding == "hex") return from_hexadecimal(std::move(stream));
  if (encoding != "raw" && !encoding.starts_with("gz") && !encoding.starts_with("bz")) {
    header.refuse_value({"encoding"}, "raw, gzip, bzip2, ascii or hex");
  }
  return stream;
}

}  // namespace

bool looks_like_nrrd(std::string_view start) { return lowercase(trimmed(start)).starts_with("nrrd00"); }

OpenScan open_nrrd(const ScanRequest& request) {
  const std::string name = request.path.string();
  BufferedStream lines(text_file_stream(request.path));
  if (!looks_like_nrrd(lines.peek(kStartBytes))) refuse_mislabelled(request.path, "NRRD");
  KeyedHeader header(name);
  std::vector<fs::path> files;
  const bool detached = scan_extension(request.path) == ".nhdr" &&
                        lowercase(lines.peek(kLongestHeaderBytes)).find("file:") != std::string::npos;
  while (trimmed(lines.line().value_or("end")).empty()) continue;
  for (std::optional<std::string_view> line; (line = lines.line());) {
    // A blank line ends the header only once it is whole: editors leave others.
    if (trimmed(*line).empty() && !detached && !header.text({"encoding"}).empty()) break;
    const std::size_t colon = line->find(':');
    if (line->starts_with('#') || colon == std::string_view::npos || line->substr(colon).starts_with(":=")) continue;
    header.add(line->substr(0, colon), line->substr(colon + 1));
    if (files.empty() && !header.text({"data file"}).empty())
      files = data_files(request.path, header.text({"data file"}), lines);
  }
  const std::uint64_t begin = files.empty() ? lines.position() : 0;
  if (files.empty() && lines.peek(1).empty()) lines.refuse_truncated();
  if (files.empty()) files = {request.path};

  OpenScan scan;
  const std::optional<SampleType> type = sample_type_named(header.text({"type"}));
  if (!type) header.refuse_value({"type"}, "an integer or floating-point type");
  const std::string encoding = lowercase(header.text({"encoding"}));
  const bool is_text = encoding.starts_with('t') || encoding == "ascii";
  scan.format = {*type, lowercase(header.text({"endian"})) == "big" && !is_text};
  const std::vector<Axis> axes = axes_of(header);
  set_size(scan, header, axes, name);
  place(scan, header, axes);
  scan.read_from([=, bytes = scan.stored_bytes()] {
    return joined_files(files, bytes, [=](const fs::path& file, std::uint64_t share) {
      return open_data(header, *type, begin > 0 ? text_file_stream(file, begin) : file_stream(file), share);
    });
  });
  return scan;
}

}  // namespace sfumato
