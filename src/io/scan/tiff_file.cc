// A stack of slices: the pages of a TIFF file, or the TIFF files of a folder.

#include <tbb/parallel_for.h>

#include <cstring>
#include <pugixml.hpp>

#include "core/files.h"
#include "core/module.h"
#include "core/text.h"
#include "core/wording.h"
#include "io/bytes/keyed_header.h"
#include "io/scan/scan_formats.h"
#include "io/scan/tiff_pages.h"

namespace sfumato {
namespace {

namespace fs = std::filesystem;

struct Page {
  fs::path file;
  std::uint64_t directory = 0;
};

// How a microscope's pages are ordered: those of a frame's slices lie `slice_stride` apart.
struct Arrangement {
  std::int64_t slices = 0, slice_stride = 1;
  std::int64_t stated_pages = 0;
  std::optional<Vec3> spacing;
  std::string unit;
  double intercept = 0;
};

const TiffPages& library() { return load_module<TiffPages>("tiff"); }

TiffContents list_pages(const fs::path& path) {
  if (!looks_like_tiff(read_start(path, 4))) refuse_mislabelled(path, "TIFF");
  return library().list(path);
}

Arrangement imagej_arrangement(const TiffContents& contents, const std::string& name) {
  KeyedHeader header(name);
  BufferedStream lines(memory_stream(name, contents.description));
  while (const std::optional<std::string_view> line = lines.line()) header.add_assignment(*line);
  const auto number = [&](std::string_view key, double otherwise) {
    return number_in(header.text({key})).value_or(otherwise);
  };
  Arrangement found{header.integer({"slices"}, 0), header.integer({"channels"}, 1), header.integer({"images"}, 0)};
  const Vec3 spacing{1 / contents.x_resolution, 1 / contents.y_resolution, std::abs(number("spacing", 1))};
  if (!header.text({"unit", "spacing"}).empty()) {
    found.unit = header.text({"unit"});
    found.spacing = Vec3::all(1);
    for (int axis = 0; axis < 3; ++axis) (*found.spacing)[axis] = std::isnormal(spacing[axis]) ? spacing[axis] : 1;
  }
  // ImageJ stores signed words as unsigned ones, with a straight line to turn them back.
  if (number("cf", -1) == 0 && number("c1", 0) == 1) found.intercept = number("c0", 0);
  return found;
}

Arrangement ome_arrangement(const pugi::xml_node& pixels, int channels_in_page) {
  const auto size = [&](char axis) {
    return std::max(1, pixels.attribute(fmt::format("Size{}", axis).c_str()).as_int());
  };
  Arrangement found{size('Z')};
  const std::string_view order = pixels.attribute("DimensionOrder").as_string("XYZCT");
  if (order.find('C') < order.find('Z')) found.slice_stride *= std::max(1, size('C') / channels_in_page);
  if (order.find('T') < order.find('Z')) found.slice_stride *= size('T');
  if (const double x = pixels.attribute("PhysicalSizeX").as_double(); x > 0) {
    found.unit = pixels.attribute("PhysicalSizeXUnit").as_string("micron");
    found.spacing = {x, pixels.attribute("PhysicalSizeY").as_double(x), pixels.attribute("PhysicalSizeZ").as_double(x)};
  }
  return found;
}

Arrangement arrangement_of(const TiffContents& contents, const std::string& name) {
  if (contents.description.starts_with("ImageJ=")) return imagej_arrangement(contents, name);
  pugi::xml_document document;
  document.load_string(contents.description.c_str());
  const pugi::xml_node pixels = document.child("OME").child("Image").child("Pixels");
  return pixels.empty() ? Arrangement() : ome_arrangement(pixels, contents.shape.channels);
}

OpenScan open_pages(const ScanRequest& request, const TiffContents& first, Arrangement order, std::vector<Page> pages) {
  const std::string name = request.path.string();
  // A large stack of ImageJ's has one directory, and its pages follow one another.
  const bool one_run = order.stated_pages > 1 && pages.size() == 1 && first.plain_pixels;
  const std::int64_t count = one_run ? order.stated_pages : std::ssize(pages);
  if (count < order.stated_pages) file_stream(request.path)->refuse_truncated();
  // A stack that was saved as channels or as times, with no slices, is still a stack.
  if (order.slices <= 1 || order.slice_stride < 1 || count % order.slices != 0 ||
      count / order.slices % order.slice_stride != 0) {
    order.slices = count;
    order.slice_stride = 1;
  }
  OpenScan scan{.layout = {.size = checked_scan_size(name, first.shape.width, first.shape.height, order.slices),
                           .world_from_voxel = Affine::scaling(order.spacing.value_or(Vec3::all(1))),
                           .intercept = order.intercept},
                .format = {first.shape.type, one_run && first.big_endian},
                .states_spacing = order.spacing.has_value()};
  scan.set_extra_axes(name, first.shape.channels, first.colour,
                      static_cast<double>(count) / static_cast<double>(order.slices));
  if (one_run && scan.stored_bytes() > static_cast<double>(fs::file_size(request.path)))
    file_stream(request.path)->refuse_truncated();
  if (!order.unit.empty() && order.unit != "mm") {
    request.warn(fmt::format("{}: its unit, {}, is drawn as a millimetre", name, in_quotes(order.unit)));
  }
  if (count == 1) request.warn(fmt::format("{}: is one slice; for a stack of such files, name their folder", name));
  scan.read = [=, pages = std::move(pages), run = first.plain_pixels](const ScanLayout& layout,
                                                                      const VoxelFormat& format, int frame) {
    ScanBuilder builder(name, layout, format);
    tbb::parallel_for(0, layout.size.z, [&](int z) {
      const std::int64_t page =
          (frame / order.slice_stride * order.slices + z) * order.slice_stride + frame % order.slice_stride;
      builder.fill_slice(z, [&](char* bytes) {
        if (!one_run) return library().read(pages[page].file, pages[page].directory, bytes);
        file_stream(pages.front().file, *run + page * builder.slice_bytes())->read(bytes, builder.slice_bytes());
      });
    });
    return std::move(builder).finish();
  };
  return scan;
}

void add_pages(std::vector<Page>& pages, const fs::path& file, const TiffContents& contents) {
  for (const std::uint64_t directory : contents.pages) pages.push_back({file, directory});
}

}  // namespace

bool looks_like_tiff(std::string_view start) {
  constexpr int kClassic = 42, kBig = 43;
  if (start.size() < 4 || !(start.starts_with("II") || start.starts_with("MM"))) return false;
  const int version = load_sample<std::uint16_t>(&start[2], start[0] == 'M');
  return version == kClassic || version == kBig;
}

OpenScan open_tiff(const ScanRequest& request) {
  const TiffContents contents = list_pages(request.path);
  std::vector<Page> pages;
  add_pages(pages, request.path, contents);
  return open_pages(request, contents, arrangement_of(contents, request.path.string()), std::move(pages));
}

std::optional<OpenScan> find_tiff_stack(const ScanRequest& request) {
  std::vector<fs::path> files;
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(request.path, ignored)) {
    const std::string extension = lowercase_extension(entry.path());
    const bool hidden = entry.path().filename().string().starts_with('.');
    if (!hidden && (extension == ".tif" || extension == ".tiff")) files.push_back(entry.path());
  }
  if (files.empty()) return std::nullopt;
  // So that slice9 comes before slice10.
  std::ranges::sort(files, [](const fs::path& a, const fs::path& b) { return strverscmp(a.c_str(), b.c_str()) < 0; });
  const TiffContents first = list_pages(files.front());
  std::vector<Page> pages;
  for (const fs::path& file : files) {
    const TiffContents contents = list_pages(file);
    if (contents.shape != first.shape) {
      refuse("{}: is not of the size and type of {}; move one of them out of the folder", file.string(),
             files.front().filename().string());
    }
    add_pages(pages, file, contents);
  }
  const Arrangement stated = arrangement_of(first, files.front().string());
  return open_pages(request, first, {.spacing = stated.spacing, .unit = stated.unit, .intercept = stated.intercept},
                    std::move(pages));
}

}  // namespace sfumato
