#include "io/bytes/text_file.h"

#include "core/files.h"
#include "core/memory.h"
#include "core/text_encoding.h"

namespace sfumato {

Stream text_file_stream(const std::filesystem::path& path, std::uint64_t begin) {
  const std::string start = read_start(path, 4);
  if (!is_wide_text(start))
    return unzipped_file_stream(path, begin + (start.starts_with(kUtf8Mark) ? kUtf8Mark.size() : 0));
  const std::uintmax_t size = std::filesystem::file_size(path);
  require_memory(6.0 * static_cast<double>(size), path.string() + ": its UTF-16 text", "save it as UTF-8");
  Stream stream = memory_stream(path.string(), as_utf8(read_start(path, size), path.string()));
  stream->skip(begin);
  return stream;
}

}  // namespace sfumato
