#include "sfumato/files.h"

#include "core/files.h"

namespace sfumato {

void save_text(std::string_view text, const std::filesystem::path& path) { write_atomically(path, text); }

}  // namespace sfumato
