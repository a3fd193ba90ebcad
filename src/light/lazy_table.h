#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <mutex>
#include <new>
#include <vector>

namespace sfumato {

// A sparse array of blocks of T, each made when first asked for. Threads never wait for one another: if two make the
// same block, one copy is dropped. A block must therefore depend on nothing but its index.
template <class T>
class LazyTable {
 public:
  using Block = std::unique_ptr<T[]>;

  // `bytes_held` counts the memory of the blocks.
  LazyTable(std::uint64_t size, std::size_t block_length, std::atomic<std::int64_t>& bytes_held)
      // The directory of a vast, nearly empty table is never touched, and calloc leaves it unmapped.
      : directory_(static_cast<Page**>(std::calloc(size / kPageSlots + 1, sizeof(void*)))),
        block_length_(block_length),
        bytes_held_(bytes_held) {
    if (directory_ == nullptr) throw std::bad_alloc();
  }
  ~LazyTable() {
    clear();
    std::free(directory_);
  }
  LazyTable(const LazyTable&) = delete;
  LazyTable& operator=(const LazyTable&) = delete;

  [[nodiscard]] Block new_block() const { return std::make_unique_for_overwrite<T[]>(block_length_); }

  // `make()` returns a new_block(), or null if there is nothing to store; so does this.
  template <class Make>
  const T* get(std::uint64_t index, const Make& make) {
    std::atomic<const void*>& slot = page(index / kPageSlots)[index % kPageSlots];
    const void* found = slot.load(std::memory_order_acquire);
    if (found == nullptr) found = publish(slot, make());
    return found == this ? nullptr : static_cast<const T*>(found);
  }

  // Not while any thread uses the table.
  void clear() {
    for (const auto& [number, page] : pages_) directory_[number] = nullptr;
    bytes_held_ -= static_cast<std::int64_t>(blocks_.size() * block_length_ * sizeof(T));
    pages_.clear();
    blocks_.clear();
  }

 private:
  static constexpr std::uint64_t kPageSlots = 256;
  using Page = std::array<std::atomic<const void*>, kPageSlots>;  // Null is not made yet; `this` is made and empty.

  Page& page(std::uint64_t number) {
    const std::atomic_ref<Page*> entry(directory_[number]);
    if (Page* found = entry.load(std::memory_order_acquire)) return *found;
    const std::lock_guard lock(mutex_);
    if (entry.load() == nullptr) entry.store(pages_.emplace_back(number, std::make_unique<Page>()).second.get());
    return *entry.load();
  }

  const void* publish(std::atomic<const void*>& slot, Block block) {
    const std::lock_guard lock(mutex_);
    if (const void* earlier = slot.load()) return earlier;
    if (block == nullptr) return slot = this;
    bytes_held_ += static_cast<std::int64_t>(block_length_ * sizeof(T));
    return slot = blocks_.emplace_back(std::move(block)).get();
  }

  Page** directory_;
  std::size_t block_length_;
  std::atomic<std::int64_t>& bytes_held_;
  std::mutex mutex_;
  std::vector<std::pair<std::uint64_t, std::unique_ptr<Page>>> pages_;
  std::vector<Block> blocks_;
};

}  // namespace sfumato
