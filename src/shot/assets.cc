#include "shot/assets.h"

#include <sys/stat.h>

#include <vector>

namespace sfumato {

struct AssetStore::Asset {
  std::mutex making;
  std::shared_ptr<const void> value;
  std::vector<std::string> warnings;
};

std::shared_ptr<AssetStore::Asset> AssetStore::find_or_add(const std::string& key) {
  const std::scoped_lock lock(mutex_);
  if (assets_.size() >= next_sweep_) {
    std::erase_if(assets_, [](const auto& entry) { return entry.second.expired(); });
    next_sweep_ = 2 * assets_.size() + 64;
  }
  std::weak_ptr<Asset>& entry = assets_[key];
  std::shared_ptr<Asset> asset = entry.lock();
  if (!asset) entry = asset = std::make_shared<Asset>();
  return asset;
}

AssetStore& shared_assets() {
  static AssetStore store;
  return store;
}

std::shared_ptr<const void> Lease::get_untyped(const std::string& key, const MakeUntyped& make) {
  if (const auto held = held_.find(key); held != held_.end()) return held->second->value;
  const std::shared_ptr<AssetStore::Asset> asset = store_->find_or_add(key);
  {
    const std::scoped_lock lock(asset->making);
    if (!asset->value) {
      asset->warnings.clear();
      asset->value = make([&](const std::string& message) { asset->warnings.push_back(message); });
    }
  }
  held_.emplace(key, asset);
  for (const std::string& message : asset->warnings) warn(message);
  return asset->value;
}

std::string file_key(const std::filesystem::path& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0) return path.string();
  return fmt::format("{}|{}|{}|{}.{}", path.string(), status.st_ino, status.st_size, status.st_mtim.tv_sec,
                     status.st_mtim.tv_nsec);
}

}  // namespace sfumato
