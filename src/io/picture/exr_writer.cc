// OpenEXR lays out the file, and this fills its chunks: with libdeflate and on our own threads, that is about twice as
// fast as the library's ZIP compressor, and writing is a good part of a quick render.

#include <half.h>
#include <libdeflate.h>
#include <openexr.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <memory>
#include <numeric>
#include <span>
#include <stdexcept>
#include <vector>

#include "io/picture/exr_file.h"

namespace sfumato {
namespace {

static_assert(std::endian::native == std::endian::little, "EXR is little-endian");

constexpr int kFlatRowsPerChunk = 16;  // Fixed by the ZIP compression; a deep part's ZIPS has one.
constexpr int kDeflateLevel = 1;

// One float of each record in an array of pixels or of deep samples.
struct Channel {
  std::string name;
  const float* first = nullptr;
  std::size_t stride = 0;
  bool half = false;
};

struct Chunk {
  std::string values;
  std::size_t unpacked_size = 0;
  std::string sample_counts;
};

struct Part {
  bool deep = false;
  std::vector<Channel> channels;
  std::vector<Chunk> chunks;
};

// The channels of one colour or layer share a type. Depth, id and curvature are always full floats.
void add_channels(Part& part, const std::vector<std::string>& names, std::span<const float> values, bool full_float) {
  const auto is_measure = [&](std::size_t c) {
    return names[c] == "Z" || names[c] == "ZBack" || names[c] == "id" || names[c] == "curvature";
  };
  bool half = !full_float;
  if (std::ranges::any_of(values, [](float value) { return std::abs(value) > HALF_MAX; })) {
    for (std::size_t i = 0; half && i < values.size(); ++i) {
      half = !(std::abs(values[i]) > HALF_MAX) || is_measure(i % names.size());
    }
  }
  for (std::size_t c = 0; c < names.size(); ++c) {
    part.channels.push_back({names[c], values.empty() ? nullptr : &values[c], names.size(), half && !is_measure(c)});
  }
  std::ranges::sort(part.channels, {}, &Channel::name);  // The order in which a chunk holds them.
}

template <class Value>
void append_as(std::string& bytes, const Channel& channel, std::size_t first, std::size_t count) {
  bytes.resize(bytes.size() + count * sizeof(Value));
  char* out = &bytes[bytes.size() - count * sizeof(Value)];
  const float* in = channel.first + first * channel.stride;
  for (std::size_t i = 0, stride = channel.stride; i < count; ++i) {
    const Value value = in[i * stride];
    std::memcpy(out + i * sizeof(Value), &value, sizeof(Value));
  }
}

void append_row(std::string& bytes, const Part& part, std::size_t first, std::size_t count) {
  for (const Channel& channel : part.channels) {
    (channel.half ? append_as<Imath::half> : append_as<float>)(bytes, channel, first, count);
  }
}

// EXR's ZIP: the even bytes and then the odd ones, each less the one before, deflated; or as they are, if no smaller.
std::string zip(const std::string& raw) {
  if (raw.empty()) return raw;
  const std::size_t pairs = raw.size() / 2;
  std::vector<char> deltas(raw.size());
  const char* in = raw.data();
  char* out = deltas.data();
  out[0] = in[0];
  out[pairs] = static_cast<char>(in[1] - in[2 * pairs - 2] + 128);
  for (std::size_t i = 1; i < pairs; ++i) {
    out[i] = static_cast<char>(in[2 * i] - in[2 * i - 2] + 128);
    out[pairs + i] = static_cast<char>(in[2 * i + 1] - in[2 * i - 1] + 128);
  }
  const std::unique_ptr<libdeflate_compressor, void (*)(libdeflate_compressor*)> compressor(
      libdeflate_alloc_compressor(kDeflateLevel), libdeflate_free_compressor);
  if (!compressor) throw std::bad_alloc();
  std::string packed(raw.size() - 1, '\0');
  const std::size_t size = libdeflate_zlib_compress(compressor.get(), out, raw.size(), packed.data(), packed.size());
  return size == 0 ? raw : packed.substr(0, size);
}

Part flat_part(const Picture& picture) {
  Part part;
  add_channels(part, {"R", "G", "B", "A"}, picture.rgba, picture.presentation.full_float);
  for (const Layer& layer : picture.layers) {
    add_channels(part, layer.channels, layer.values, picture.presentation.full_float);
  }
  part.chunks.resize((picture.height + kFlatRowsPerChunk - 1) / kFlatRowsPerChunk);
  tbb::parallel_for(std::size_t{0}, part.chunks.size(), [&](std::size_t chunk) {
    const std::size_t end = std::min<std::size_t>((chunk + 1) * kFlatRowsPerChunk, picture.height);
    std::string raw;
    for (std::size_t y = chunk * kFlatRowsPerChunk; y < end; ++y)
      append_row(raw, part, y * picture.width, picture.width);
    part.chunks[chunk].values = zip(raw);
  });
  return part;
}

Part deep_part(const Picture& picture) {
  static_assert(sizeof(DeepSample) == 8 * sizeof(float));
  Part part{.deep = true};
  const std::span values(reinterpret_cast<const float*>(picture.deep_samples.data()), 8 * picture.deep_samples.size());
  add_channels(part, {"R", "G", "B", "A", "Z", "ZBack", "id", "curvature"}, values, picture.presentation.full_float);
  if (std::ranges::all_of(picture.deep_samples, [](const DeepSample& sample) { return sample.id == 0; })) {
    std::erase_if(part.channels, [](const Channel& c) { return c.name == "id" || c.name == "curvature"; });
  }

  const auto counts_of_row = [&](std::size_t y) {
    return std::span(picture.deep_counts).subspan(y * picture.width, picture.width);
  };
  std::vector<std::size_t> row_starts{0};
  for (int y = 0; y < picture.height; ++y) {
    row_starts.push_back(std::accumulate(counts_of_row(y).begin(), counts_of_row(y).end(), row_starts.back()));
  }
  part.chunks.resize(picture.height);
  tbb::parallel_for(std::size_t{0}, part.chunks.size(), [&](std::size_t y) {
    std::vector<std::uint32_t> running(picture.width);
    std::partial_sum(counts_of_row(y).begin(), counts_of_row(y).end(), running.begin());
    std::string raw;
    append_row(raw, part, row_starts[y], running.back());
    const std::string counts(reinterpret_cast<const char*>(running.data()), running.size() * sizeof running[0]);
    part.chunks[y] = {zip(raw), raw.size(), zip(counts)};
  });
  return part;
}

void check(exr_result_t result) {
  if (result == EXR_ERR_SUCCESS) return;
  throw std::runtime_error(std::string("cannot encode the EXR file: ") + exr_get_default_error_message(result));
}

void declare_part(exr_context_t file, const Part& part, const char* name, const Picture& picture) {
  int index = 0;
  check(exr_add_part(file, name, part.deep ? EXR_STORAGE_DEEP_SCANLINE : EXR_STORAGE_SCANLINE, &index));
  check(exr_initialize_required_attr_simple(file, index, picture.width, picture.height,
                                            part.deep ? EXR_COMPRESSION_ZIPS : EXR_COMPRESSION_ZIP));
  for (const Channel& channel : part.channels) {
    check(exr_add_channel(file, index, channel.name.c_str(), channel.half ? EXR_PIXEL_HALF : EXR_PIXEL_FLOAT,
                          EXR_PERCEPTUALLY_LOGARITHMIC, 1, 1));
  }
  if (!picture.deep_counts.empty()) check(exr_set_version(file, index, 1));
  constexpr std::uint8_t kTidy = 3;
  if (part.deep) check(exr_attr_set_user(file, index, "deepImageState", "deepImageState", 1, &kTidy));
}

void write_chunks(exr_context_t file, int index, const Part& part) {
  for (int i = 0; i < std::ssize(part.chunks); ++i) {
    const auto& [values, unpacked_size, counts] = part.chunks[i];
    check(part.deep ? exr_write_deep_scanline_chunk(file, index, i, values.data(), values.size(), unpacked_size,
                                                    counts.data(), counts.size())
                    : exr_write_scanline_chunk(file, index, i * kFlatRowsPerChunk, values.data(), values.size()));
  }
}

std::int64_t write_to_string(exr_const_context_t /*file*/, void* user, const void* data, std::uint64_t size,
                             std::uint64_t offset, exr_stream_error_func_ptr_t /*on_error*/) {
  auto& bytes = *static_cast<std::string*>(user);
  bytes.resize(std::max<std::size_t>(bytes.size(), offset + size));
  std::memcpy(&bytes[offset], data, size);
  return static_cast<std::int64_t>(size);
}

}  // namespace

std::string encode_exr(const Picture& picture) {
  const bool deep = !picture.deep_counts.empty();
  std::vector<Part> parts;
  if (deep) parts.push_back(deep_part(picture));
  if (!deep || !picture.layers.empty()) parts.push_back(flat_part(picture));

  std::string bytes;
  exr_context_initializer_t setup = EXR_DEFAULT_CONTEXT_INITIALIZER;
  setup.user_data = &bytes;
  setup.write_fn = write_to_string;
  setup.error_handler_fn = [](exr_const_context_t, exr_result_t, const char*) {};  // The default one prints.
  exr_context_t file = nullptr;
  const std::unique_ptr<exr_context_t, exr_result_t (*)(exr_context_t*)> closer(&file, exr_finish);
  check(exr_start_write(&file, "picture", EXR_WRITE_FILE_DIRECTLY, &setup));
  check(exr_set_longname_support(file, 1));
  for (const Part& part : parts) declare_part(file, part, part.deep ? "deep" : "rgba", picture);
  check(exr_write_header(file));
  for (int i = 0; i < std::ssize(parts); ++i) write_chunks(file, i, parts[i]);
  check(exr_finish(&file));
  return bytes;
}

}  // namespace sfumato
