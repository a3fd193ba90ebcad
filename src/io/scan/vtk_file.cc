// VTK's legacy format, for structured points.

#include "core/text.h"
#include "core/wording.h"
#include "io/bytes/buffered_stream.h"
#include "io/bytes/keyed_header.h"
#include "io/bytes/text_file.h"
#include "io/bytes/text_streams.h"
#include "io/scan/scan_formats.h"

namespace sfumato {
namespace {

struct Array {
  std::uint64_t begin = 0;
  SampleType type = SampleType::kUint8;
  double channels = 1;
  double tuples = 0;
  double text_scale = 1;
  bool of_cells = false;
  bool is_scalars = false;

  [[nodiscard]] int merit() const { return (is_scalars ? 2 : 0) + (of_cells ? 0 : 1); }
};

// Goes through the file until it has met the scalars of the points, or else to its end.
class Parser {
 public:
  explicit Parser(const std::filesystem::path& path) : in_(text_file_stream(path)), geometry_(path.string()) {
    constexpr int kBestMerit = 3;
    if (!looks_like_vtk(in_.peek(kStartBytes))) refuse_mislabelled(path, "VTK");
    in_.line();
    in_.line();  // The title.
    while ((!best_ || best_->merit() < kBestMerit) && next_line()) read_section();
    if (!best_) refuse("{}: holds no values: it is truncated, or has no scalars; export it again", in_.name());
  }

  [[nodiscard]] const KeyedHeader& geometry() const { return geometry_; }
  [[nodiscard]] const Array& array() const { return *best_; }
  [[nodiscard]] bool is_text() const { return is_text_; }

 private:
  bool next_line() {
    for (std::optional<std::string_view> line; (line = in_.line());) {
      line_ = lowercase(trimmed(*line));
      words_ = words_in(line_);
      if (line_ == "metadata") {
        while (!trimmed(in_.line().value_or("")).empty()) {
        }
      } else if (!words_.empty()) {
        return true;
      }
    }
    return false;
  }

  [[noreturn]] void refuse_line() const {
    refuse("{}: byte {}: this line is damaged, or is not supported; save the image as .vti", in_.name(),
           in_.position());
  }

  [[nodiscard]] double count_at(std::size_t i) const {
    const double count = i < words_.size() ? number_in(words_[i]).value_or(-1) : -1;
    if (!(count >= 0)) refuse_line();
    return count;
  }

  [[nodiscard]] SampleType type_at(std::size_t i) const {
    const std::string_view name = i < words_.size() ? words_[i] : "";
    const std::optional<SampleType> type =
        sample_type_named(name == "vtkidtype" ? "int" : name.substr(name.starts_with("vtktype") ? 7 : 0));
    if (!type) refuse_line();
    return *type;
  }

  void pass(double count, SampleType type) {
    const double bytes = count * static_cast<double>(is_text_ ? 1 : bytes_of(type));
    if (bytes > static_cast<double>(in_.most_bytes())) in_.refuse_truncated();
    if (!is_text_) return in_.skip(static_cast<std::uint64_t>(bytes));
    for (auto i = static_cast<std::uint64_t>(count); i > 0; --i) in_.word();
  }

  void meet(Array array, double tuples) {
    array.begin = in_.position();
    array.of_cells = of_cells_;
    array.tuples = tuples;
    if (tuples_ > 0 && (!best_ || array.merit() > best_->merit())) best_ = array;
    if (!array.is_scalars || of_cells_) pass(tuples * array.channels, array.type);
  }

  void read_section() {
    const std::string key(words_.front());
    if (key == "ascii" || key == "binary") {
      is_text_ = key == "ascii";
    } else if (key == "dataset") {
      if (words_.back() != "structured_points") {
        refuse("{}: holds {}, not an image; resample it to an image, or export it as a mesh", in_.name(),
               printable(words_.back()));
      }
    } else if (key == "point_data" || key == "cell_data") {
      of_cells_ = key == "cell_data";
      tuples_ = count_at(1);
    } else if (key == "field") {
      for (auto left = static_cast<int>(std::min(count_at(2), 1e6)); left > 0 && next_line(); --left) {
        meet({.type = type_at(3), .channels = count_at(1)}, count_at(2));
      }
    } else if (tuples_ == 0) {
      geometry_.add(key, line_.substr(key.size()));
    } else {
      read_attribute(key);
    }
  }

  void read_attribute(const std::string& key) {
    if (key == "scalars") {
      const Array array{.type = type_at(2), .channels = words_.size() > 3 ? count_at(3) : 1, .is_scalars = true};
      if (lowercase(trimmed(in_.peek(16))).starts_with("lookup_table")) next_line();
      meet(array, tuples_);
    } else if (key == "color_scalars") {
      meet({.channels = count_at(2), .text_scale = 255, .is_scalars = true}, tuples_);
    } else if (key == "vectors" || key == "normals" || key == "tensors") {
      pass(tuples_ * (key == "tensors" ? 9 : 3), type_at(2));
    } else if (key == "lookup_table") {
      pass(4 * count_at(2), SampleType::kUint8);
    } else {
      refuse_line();
    }
  }

  BufferedStream in_;
  KeyedHeader geometry_;
  std::string line_;
  std::vector<std::string_view> words_;
  bool is_text_ = false, of_cells_ = false;
  double tuples_ = 0;
  std::optional<Array> best_;
};

}  // namespace

void place_vtk_image(OpenScan& scan, const KeyedHeader& header, const std::string& name, Triple<std::int64_t> first,
                     Triple<std::int64_t> points, bool of_cells) {
  const auto triple = [&](KeyedHeader::Keys keys, Vec3 otherwise) {
    const std::vector<double> parts = header.numbers(keys, 3);
    return parts.empty() ? otherwise : Vec3{parts[0], parts[1], parts[2]};
  };
  Vec3 first_centre = first.as<double>();
  for (int axis = 0; axis < 3; ++axis) {
    if (!of_cells || points[axis] <= 1) continue;
    --points[axis];
    first_centre[axis] += 0.5;
  }
  Affine turned = Affine::translation(triple({"Origin"}, {}));
  const std::vector<double> direction = header.numbers({"Direction"}, 9);
  for (int i = 0; i < 9 && !direction.empty(); ++i) turned.rows[i / 3][i % 3] = direction[i];
  scan.layout.size = checked_scan_size(name, points.x, points.y, points.z);
  scan.layout.world_from_voxel =
      turned * Affine::scaling(triple({"Spacing", "aspect_ratio"}, Vec3::all(1))) * Affine::translation(first_centre);
  scan.states_spacing = !header.text({"Spacing", "aspect_ratio"}).empty();
}

bool looks_like_vtk(std::string_view start) { return lowercase(start.substr(0, 14)) == "# vtk datafile"; }

OpenScan open_vtk(const ScanRequest& request) {
  const std::string name = request.path.string();
  const Parser file(request.path);
  const Array array = file.array();
  const std::vector<std::int64_t> points = file.geometry().integers({"DIMENSIONS"}, 3);
  OpenScan scan{.format = {array.type, !file.is_text()}};
  place_vtk_image(scan, file.geometry(), name, {}, {points[0], points[1], points[2]}, array.of_cells);
  if (array.tuples != static_cast<double>(scan.layout.voxel_count())) {
    file.geometry().refuse_value({"DIMENSIONS"}, fmt::format("those of the {:.0f} values that follow", array.tuples));
  }
  scan.set_extra_axes(name, array.channels, array.type == SampleType::kUint8, 1);
  scan.read_from([path = request.path, array, is_text = file.is_text()] {
    Stream stream = text_file_stream(path, array.begin);
    return is_text ? samples_from_text(std::move(stream), array.type, array.text_scale) : std::move(stream);
  });
  return scan;
}

}  // namespace sfumato
