#include "core/module.h"

#include <dlfcn.h>
#include <fmt/core.h>

#include <filesystem>
#include <stdexcept>
#include <string>

namespace sfumato {
namespace {

// This code is linked into lib/libsfumato.so, a module in lib/sfumato/, or a test program in bin/.
std::filesystem::path module_folder() {
  Dl_info info{};
  dladdr(reinterpret_cast<void*>(&module_symbol), &info);
  const std::filesystem::path self = info.dli_fname;
  const bool in_library = self.filename().string().find(".so") != std::string::npos;
  if (!in_library) return std::filesystem::canonical("/proc/self/exe").parent_path().parent_path() / "lib/sfumato";
  const std::filesystem::path folder = std::filesystem::canonical(self).parent_path();
  return std::filesystem::is_directory(folder / "sfumato") ? folder / "sfumato" : folder;
}

}  // namespace

void* module_symbol(const char* module, const char* symbol) {
  const std::filesystem::path file = module_folder() / (std::string(module) + ".so");
  void* handle = dlopen(file.c_str(), RTLD_LAZY | RTLD_LOCAL);
  void* address = handle != nullptr ? dlsym(handle, symbol) : nullptr;
  if (address == nullptr) {
    throw std::runtime_error(fmt::format("cannot load the {} module: {}; reinstall Sfumato", module, dlerror()));
  }
  return address;
}

}  // namespace sfumato
