#include "shot/memory_files.h"

#include <array>
#include <mutex>

namespace sfumato {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kPrefix = "memory:";
// In the order of MemoryData. A scene tells a medium from a scan by the first.
constexpr std::array<std::string_view, 3> kExtensions{".vdb", ".scan", ".mesh"};

struct Entry {
  std::string name;
  MemoryData data;
};

class Registry {
 public:
  std::shared_ptr<const Entry> add(MemoryData data) {
    const std::scoped_lock lock(mutex_);
    std::erase_if(entries_, [](const auto& entry) { return entry.second.expired(); });
    std::string name = fmt::format("{}{}{}", kPrefix, ++count_, kExtensions.at(data.index()));
    auto entry = std::make_shared<const Entry>(Entry{std::move(name), std::move(data)});
    entries_[entry->name] = entry;
    return entry;
  }

  std::shared_ptr<const Entry> find(const std::string& name) {
    const std::scoped_lock lock(mutex_);
    const auto found = entries_.find(name);
    return found == entries_.end() ? nullptr : found->second.lock();
  }

 private:
  std::mutex mutex_;
  std::map<std::string, std::weak_ptr<const Entry>> entries_;
  std::uint64_t count_ = 0;
};

Registry& registry() {
  static Registry one;
  return one;
}

template <class T>
std::shared_ptr<const T> find(const fs::path& path, std::string_view kind) {
  const std::string name = path.filename().string();
  const std::shared_ptr<const Entry> entry = registry().find(name);
  if (!entry) refuse("{}: this data was in a program's memory, and is gone; name a file, or give the data again", name);
  const T* data = std::get_if<T>(&entry->data);
  if (data == nullptr) refuse("{}: this data is not {}; give it as one", name, kind);
  return {entry, data};
}

// Like any asset, it keeps its address for as long as a pass may know it by that.
template <class T>
std::shared_ptr<const T> leased(const fs::path& path, std::string_view kind, Lease& lease) {
  const std::string key = fmt::format("{}|{}", kind, path.filename().string());
  return *lease.get<std::shared_ptr<const T>>(key, [&](const Warn&) { return find<T>(path, kind); });
}

}  // namespace

std::shared_ptr<const std::string> add_memory_file(MemoryData data) {
  const std::shared_ptr<const Entry> entry = registry().add(std::move(data));
  return {entry, &entry->name};
}

bool is_memory_file(const fs::path& path) {
  std::error_code ignored;
  return path.filename().string().starts_with(kPrefix) && !fs::exists(path, ignored);
}

NamedGrids memory_grids(const fs::path& path) { return *find<NamedGrids>(path, "a medium"); }

std::shared_ptr<const Scan> memory_scan(const fs::path& path, const ScanChoice& choice, Lease& lease) {
  const std::string name = path.filename().string();
  if (choice.series || choice.raw || choice.spacing) {
    refuse(R"({}: "series", "raw" and "spacing" are for files; give an array its voxel size along with it)", name);
  }
  std::shared_ptr<const Scan> scan = leased<Scan>(path, "a scan", lease);
  if (scan->mended_voxels() > 0) {
    lease.warn(fmt::format("{}: voxels that are not finite numbers were filled in: {}", name, scan->mended_voxels()));
  }
  return scan;
}

std::shared_ptr<const Mesh> memory_mesh(const fs::path& path, Lease& lease) {
  return leased<Mesh>(path, "a mesh", lease);
}

}  // namespace sfumato
