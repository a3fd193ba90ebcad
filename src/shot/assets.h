#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <unordered_map>
#include <utility>

#include "core/error.h"

namespace sfumato {

// What has been loaded or computed, by key. It keeps nothing alive: an asset lives for as long as a lease holds it.
// Safe to use from many threads.
class AssetStore {
  friend class Lease;
  struct Asset;

  std::shared_ptr<Asset> find_or_add(const std::string& key);

  std::mutex mutex_;
  std::unordered_map<std::string, std::weak_ptr<Asset>> assets_;
  std::size_t next_sweep_ = 0;
};

// The one that every loader and exploration in the process uses, so that what they share is loaded once.
AssetStore& shared_assets();

// Holds the assets that one job asks for. A frame's lease is dropped only once the next frame has its own, so what they
// share is loaded once and keeps its address.
class Lease {
 public:
  explicit Lease(AssetStore& store, Warn warn = {}) : store_(&store), warn_(std::move(warn)) {}

  // The asset with that key, from `make(warn)` if no lease holds it. If another thread is making it, waits for that.
  // Its warnings are heard again either way. A failure is not remembered.
  template <class T, class Make>
  std::shared_ptr<const T> get(const std::string& key, const Make& make) {
    return std::static_pointer_cast<const T>(
        get_untyped(key, [&](const Warn& warn) { return std::make_shared<const T>(make(warn)); }));
  }

  void warn(const std::string& message) const {
    if (warn_) warn_(message);
  }

 private:
  using MakeUntyped = std::function<std::shared_ptr<const void>(const Warn&)>;
  std::shared_ptr<const void> get_untyped(const std::string& key, const MakeUntyped& make);

  AssetStore* store_;
  Warn warn_;
  std::unordered_map<std::string, std::shared_ptr<AssetStore::Asset>> held_;
};

// The path with the file's size and time, so that a file which is written again becomes another asset.
std::string file_key(const std::filesystem::path& path);

}  // namespace sfumato
