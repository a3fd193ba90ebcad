#include "io/mesh/gltf_document.h"

#include <algorithm>
#include <map>

#include "io/bytes/text_streams.h"
#include "io/bytes/uri.h"

namespace sfumato {
namespace {

using Json = GltfDocument::Json;

constexpr std::size_t kFileHeaderBytes = 12, kChunkHeaderBytes = 8;
constexpr int kDeepestNesting = 64;
constexpr int kByte = 5120, kUnsignedShort = 5123, kShort = 5122, kFloat = 5126;

std::string bytes_of_count(std::size_t count) {
  const auto word = static_cast<std::uint32_t>(count);
  return {reinterpret_cast<const char*>(&word), sizeof(word)};
}

std::uint64_t component_bytes(const Json& typed) {
  const int type = typed.at("componentType");
  return type >= kByte && type < kShort ? 1 : type >= kShort && type <= kUnsignedShort ? 2 : 4;
}

}  // namespace

GltfDocument::GltfDocument(std::filesystem::path path, std::string bytes)
    : path_(std::move(path)), binary_(bytes.starts_with("glTF")) {
  std::string_view text = bytes;
  if (binary_) {
    constexpr std::size_t kJsonStart = kFileHeaderBytes + kChunkHeaderBytes;
    const auto count_at = [&](std::size_t position) { return load_sample<std::uint32_t>(&bytes[position], false); };
    if (bytes.size() < kJsonStart || bytes.size() < count_at(8) || bytes.size() - kJsonStart < count_at(12)) {
      refuse_damaged("the file is truncated");
    }
    text = text.substr(kJsonStart, count_at(12));
    later_chunks_ = bytes.substr(std::min(kJsonStart + (text.size() + 3) / 4 * 4, bytes.size()));
    if (later_chunks_.size() >= kChunkHeaderBytes &&
        load_sample<std::uint32_t>(later_chunks_.data(), false) > later_chunks_.size() - kChunkHeaderBytes) {
      refuse_damaged("the file is truncated");
    }
  }
  // assimp's parser would run out of stack.
  int depth = 0;
  bool quoted = false;
  for (std::size_t i = 0; i < text.size(); i += text[i] == '\\' ? 2 : 1) {
    quoted ^= text[i] == '"';
    if (!quoted) depth += text[i] == '{' || text[i] == '[' ? 1 : text[i] == '}' || text[i] == ']' ? -1 : 0;
    if (depth > kDeepestNesting) refuse_damaged(fmt::format("brackets are nested more than {} deep", kDeepestNesting));
  }
  json_ = Json::parse(text);
}

const Json& GltfDocument::list(const char* key) const {
  static const Json none = Json::array();
  if (!json_.contains(key)) return none;
  if (!json_.at(key).is_array()) refuse_damaged(fmt::format("\"{}\" is not a list", key));
  return json_.at(key);
}

void GltfDocument::refuse_damaged(std::string_view fault) const {
  refuse("{}: {}; export the file again", name(), fault);
}

void GltfDocument::check_span(const Json& user, std::uint64_t count, std::uint64_t element_bytes) const {
  const auto size = [&](const Json& object, const char* key) {
    const Json number = object.value(key, Json(0U));
    if (!number.is_number_unsigned() || number > UINT32_MAX) refuse_damaged(fmt::format("a {} is out of range", key));
    return number.get<std::uint64_t>();
  };
  const Json& view = list("bufferViews").at(user.at("bufferView").get<std::size_t>());
  const Json& buffer = list("buffers").at(view.at("buffer").get<std::size_t>());
  const std::uint64_t stride = std::max(size(view, "byteStride"), element_bytes);
  if (size(view, "byteOffset") + size(view, "byteLength") > size(buffer, "byteLength") ||
      size(user, "byteOffset") + stride * (count - 1) + element_bytes > size(view, "byteLength")) {
    refuse_damaged("an accessor runs past the end of its buffer");
  }
}

std::uint64_t GltfDocument::checked_count(std::size_t accessor_index) const {
  static const std::map<std::string, std::uint64_t> widths{{"SCALAR", 1}, {"VEC2", 2}, {"VEC3", 3}, {"VEC4", 4}};
  const auto count_of = [&](const Json& object) {
    const Json& count = object.at("count");
    if (!count.is_number_unsigned() || count > INT32_MAX) refuse_damaged("an accessor's count is out of range");
    return count.get<std::uint64_t>();
  };
  const Json& accessor = list("accessors").at(accessor_index);
  const auto width = widths.find(accessor.at("type"));
  if (width == widths.end()) refuse_damaged("an accessor of a mesh holds neither numbers nor vectors");
  const std::uint64_t count = count_of(accessor), element_bytes = width->second * component_bytes(accessor);
  if (count > 0 && accessor.contains("bufferView")) check_span(accessor, count, element_bytes);
  if (accessor.contains("sparse")) {
    const Json& sparse = accessor.at("sparse");
    if (count_of(sparse) == 0 || count_of(sparse) > count) refuse_damaged("an accessor's count is out of range");
    check_span(sparse.at("indices"), count_of(sparse), component_bytes(sparse.at("indices")));
    check_span(sparse.at("values"), count_of(sparse), element_bytes);
  }
  return count;
}

bool GltfDocument::holds_floats(std::size_t accessor_index) const {
  return list("accessors").at(accessor_index).at("componentType") == kFloat;
}

std::vector<float> GltfDocument::floats(std::size_t accessor_index, std::size_t width) const {
  const Json& accessor = list("accessors").at(accessor_index);
  if (!holds_floats(accessor_index) || accessor.contains("sparse")) {
    refuse("{}: its animation is compressed; export it without compression", name());
  }
  const Json& view = list("bufferViews").at(accessor.at("bufferView").get<std::size_t>());
  const std::uint64_t start = std::uint64_t{view.value("byteOffset", 0U)} + accessor.value("byteOffset", 0U);
  const std::uint64_t size = accessor.at("count").get<std::uint32_t>() * width * sizeof(float);
  const std::string bytes = buffer_bytes(list("buffers").at(view.at("buffer").get<std::size_t>()), start, size);
  std::vector<float> numbers(bytes.size() / sizeof(float));
  std::ranges::copy(bytes, reinterpret_cast<char*>(numbers.data()));
  return numbers;
}

std::string GltfDocument::buffer_bytes(const Json& buffer, std::uint64_t start, std::uint64_t size) const {
  const std::string uri = buffer.value("uri", "");
  const Stream stream = uri.empty()                ? memory_stream(name(), later_chunks_)
                        : uri.starts_with("data:") ? from_base64(memory_stream(name(), uri.substr(uri.find(',') + 1)))
                                                   : file_stream(path_.parent_path() / percent_decoded(uri));
  stream->skip(start + (uri.empty() ? kChunkHeaderBytes : 0));
  if (size > stream->most_bytes()) stream->refuse_truncated();
  std::string bytes(size, '\0');
  stream->read(bytes.data(), size);
  return bytes;
}

std::string GltfDocument::with_json(const Json& json) const {
  std::string text = json.dump();
  if (!binary_) return text;
  text.resize((text.size() + 3) / 4 * 4, ' ');
  const std::size_t size = kFileHeaderBytes + kChunkHeaderBytes + text.size() + later_chunks_.size();
  return "glTF" + bytes_of_count(2) + bytes_of_count(size) + bytes_of_count(text.size()) + "JSON" + text +
         later_chunks_;
}

}  // namespace sfumato
