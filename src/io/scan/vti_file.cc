// VTK's XML format for images.

#include <libdeflate.h>

#include <pugixml.hpp>

#include "core/memory.h"
#include "core/module.h"
#include "core/wording.h"
#include "io/bytes/archives.h"
#include "io/bytes/keyed_header.h"
#include "io/bytes/text_file.h"
#include "io/bytes/text_streams.h"
#include "io/scan/scan_formats.h"

namespace sfumato {
namespace {

namespace fs = std::filesystem;

// How the bytes of each array are packed.
struct Packing {
  std::string compressor;
  bool long_counts = false;
  bool big_endian = false;

  [[nodiscard]] std::uint64_t read_count(ByteStream& stream) const {
    std::array<char, sizeof(std::uint64_t)> bytes{};
    stream.read(bytes.data(), long_counts ? sizeof(std::uint64_t) : sizeof(std::uint32_t));
    return long_counts ? load_sample<std::uint64_t>(bytes.data(), big_endian)
                       : load_sample<std::uint32_t>(bytes.data(), big_endian);
  }
};

// A table of sizes, and then blocks that were compressed one by one.
class BlockStream final : public PiecewiseStream {
 public:
  BlockStream(Stream packed, const Packing& packing)
      : PiecewiseStream(packed->name()), packed_(std::move(packed)), compressor_(packing.compressor) {
    constexpr std::uint64_t kLargestBlockBytes = 1 << 30, kBestRatio = 1 << 13;
    const std::uint64_t count = packing.read_count(*packed_);
    block_bytes_ = packing.read_count(*packed_);
    const std::uint64_t last_bytes = packing.read_count(*packed_);
    std::uint64_t all_packed_bytes = 0;
    for (std::uint64_t i = 0; i < count; ++i) {
      all_packed_bytes += packed_sizes_.emplace_back(std::min(packing.read_count(*packed_), kLargestBlockBytes));
      if (all_packed_bytes > packed_->most_bytes()) refuse_truncated();
    }
    if (count == 0 || block_bytes_ > kLargestBlockBytes || last_bytes > block_bytes_) refuse_damaged();
    left_bytes_ = (count - 1) * block_bytes_ + (last_bytes > 0 ? last_bytes : block_bytes_);
    if (left_bytes_ > all_packed_bytes * kBestRatio) refuse_damaged();
    require_memory(static_cast<double>(std::min(left_bytes_, block_bytes_)), name() + ": a block",
                   "save it in smaller ones");
  }

 private:
  [[noreturn]] void refuse_damaged() const {
    refuse("{}: the compressed data is damaged; copy or export it again", name());
  }

  [[nodiscard]] std::uint64_t most_bytes_to_make() const override { return left_bytes_; }

  [[nodiscard]] bool unpack(std::string_view packed, std::span<char> bytes) const {
    if (compressor_ == "vtkLZ4DataCompressor") return load_module<Archives>("archives").unpack_lz4(packed, bytes);
    if (compressor_ == "vtkLZMADataCompressor") return load_module<Archives>("archives").unpack_xz(packed, bytes);
    if (compressor_ != "vtkZLibDataCompressor") {
      refuse("{}: the compressor {} is not supported; save the image with zlib", name(), in_quotes(compressor_));
    }
    return libdeflate_zlib_decompress(inflater_.get(), packed.data(), packed.size(), bytes.data(), bytes.size(),
                                      nullptr) == LIBDEFLATE_SUCCESS;
  }

  void make_piece(std::string& piece) override {
    if (left_bytes_ == 0) return;
    std::string packed(packed_sizes_[next_block_++], '\0');
    packed_->read(packed.data(), packed.size());
    piece.resize(std::min(left_bytes_, block_bytes_));
    if (!unpack(packed, piece)) refuse_damaged();
    left_bytes_ -= piece.size();
  }

  Stream packed_;
  std::string compressor_;
  std::unique_ptr<libdeflate_decompressor, void (*)(libdeflate_decompressor*)> inflater_{
      libdeflate_alloc_decompressor(), libdeflate_free_decompressor};
  std::vector<std::uint64_t> packed_sizes_;
  std::size_t next_block_ = 0;
  std::uint64_t block_bytes_ = 0, left_bytes_ = 0;
};

// The file's tags without the text between them, which is its data. Each DataArray and AppendedData is given the
// attribute "at": where in the file its text starts.
std::string outline_of(const fs::path& path) {
  constexpr std::size_t kLongestOutlineBytes = 1 << 24;
  BufferedStream in(text_file_stream(path));
  if (!looks_like_vti(in.peek(kStartBytes))) refuse_mislabelled(path, "VTK image");
  std::string outline;
  while (in.skip_to('<')) {
    std::string tag(in.up_to(">"));
    if (tag.starts_with("<AppendedData")) {
      if (!in.skip_to('_')) in.refuse_truncated();
      return fmt::format("{}{} at='{}'/></VTKFile>", outline, tag, in.position() + 1);
    }
    if (tag.starts_with("<DataArray") && !tag.ends_with('/')) tag += fmt::format(" at='{}'", in.position());
    outline += tag + '>';
    if (outline.size() > kLongestOutlineBytes)
      refuse("{}: its XML tags are past the limit of 16 MB; export it again", in.name());
  }
  return outline;
}

// The active scalars, or else the first array with one value to a voxel, or else the first.
pugi::xml_node choose_array(const pugi::xml_node& piece, const ScanRequest& request) {
  std::vector<pugi::xml_node> arrays;
  for (const char* kind : {"PointData", "CellData"}) {
    for (const pugi::xml_node& array : piece.child(kind).children("DataArray")) arrays.push_back(array);
  }
  if (arrays.empty()) refuse("{}: holds no array of values; export it again with one", request.path.string());
  const pugi::xml_node best = *std::ranges::max_element(arrays, {}, [](const pugi::xml_node& array) {
    return std::pair(std::string_view(array.parent().attribute("Scalars").value()) == array.attribute("Name").value(),
                     array.attribute("NumberOfComponents").as_int(1) == 1);
  });
  if (arrays.size() > 1) {
    request.warn(fmt::format("{}: of its {} arrays, {} is used", request.path.string(), arrays.size(),
                             in_quotes(best.attribute("Name").value())));
  }
  return best;
}

}  // namespace

bool looks_like_vti(std::string_view start) {
  return start.find("<VTKFile") != std::string_view::npos && start.find("<ImageData") != std::string_view::npos;
}

OpenScan open_vti(const ScanRequest& request) {
  const std::string name = request.path.string();
  pugi::xml_document document;
  if (!document.load_string(outline_of(request.path).c_str())) {
    refuse("{}: its XML is truncated or damaged; copy or export it again", name);
  }
  const pugi::xml_node file = document.child("VTKFile"), image = file.child("ImageData"), piece = image.child("Piece");
  if (!piece.next_sibling("Piece").empty()) refuse("{}: is in several pieces; save it as one", name);
  const pugi::xml_node array = choose_array(piece, request), appended = file.child("AppendedData");
  KeyedHeader header(name);
  for (const pugi::xml_node& node : {file, appended, image, piece, array}) {
    for (const pugi::xml_attribute& attribute : node.attributes()) header.add(attribute.name(), attribute.value());
  }
  const std::optional<SampleType> type = sample_type_named(header.text({"type"}));
  if (!type) header.refuse_value({"type"}, "an integer or floating-point type");
  const bool is_text = header.text({"format"}) == "ascii", is_appended = header.text({"format"}) == "appended";
  const bool is_base64 = !is_appended || header.text({"encoding"}) != "raw";
  const Packing packing{std::string(header.text({"compressor"})), header.text({"header_type"}) == "UInt64",
                        header.text({"byte_order"}) == "BigEndian"};
  const std::uint64_t begin = is_appended ? appended.attribute("at").as_ullong() + header.integer({"offset"}, 0)
                                          : array.attribute("at").as_ullong();

  OpenScan scan{.format = {*type, packing.big_endian && !is_text}};
  const std::vector<std::int64_t> extent = header.integers({"Extent", "WholeExtent"}, 6);
  const Triple<std::int64_t> first{extent[0], extent[2], extent[4]}, end{extent[1] + 1, extent[3] + 1, extent[5] + 1};
  place_vtk_image(scan, header, name, first, end - first, array.parent() == piece.child("CellData"));
  scan.set_extra_axes(name, static_cast<double>(header.integer({"NumberOfComponents"}, 1)), type == SampleType::kUint8,
                      1);
  scan.read_from([=, path = request.path, bytes = scan.stored_bytes()]() -> Stream {
    Stream stream = text_file_stream(path, begin);
    if (is_text) return samples_from_text(std::move(stream), *type);
    if (is_base64) stream = from_base64(std::move(stream));
    if (!packing.compressor.empty()) stream = std::make_unique<BlockStream>(std::move(stream), packing);
    const std::uint64_t held = packing.compressor.empty() ? packing.read_count(*stream) : stream->most_bytes();
    if (static_cast<double>(held) != bytes)
      header.refuse_value({"Extent"}, fmt::format("that of an array of {} bytes", held));
    return stream;
  });
  return scan;
}

}  // namespace sfumato
