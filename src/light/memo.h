#pragma once

#include <memory>
#include <string>
#include <type_traits>
#include <unordered_map>
#include <vector>

namespace sfumato {

// Everything that a result depends on: plain values without padding, and shared data by its identity.
class Dependencies {
 public:
  template <class... Values>
  explicit Dependencies(const Values&... values) {
    add(values...);
  }

  template <class... Values>
  void add(const Values&... values) {
    (add_one(values), ...);
  }

 private:
  template <class T>
  friend class Memo;

  template <class Value>
  void add_one(const Value& value) {
    static_assert(std::is_trivially_copyable_v<Value>);
    bytes_.append(reinterpret_cast<const char*>(&value), sizeof(value));
  }

  template <class Data>
  void add_one(const std::shared_ptr<Data>& data) {
    add_one(reinterpret_cast<std::uintptr_t>(data.get()));
    kept_.push_back(data);
  }

  std::string bytes_;
  std::vector<std::shared_ptr<const void>> kept_;  // So that no other data can take one of these addresses.
};

// Results by what they depend on. Each lives for as long as every frame asks for it.
template <class T>
class Memo {
 public:
  template <class Make>
  std::shared_ptr<T> get(Dependencies dependencies, const Make& make) {
    auto found = entries_.find(dependencies.bytes_);
    if (found == entries_.end()) {
      found = entries_.emplace(std::move(dependencies.bytes_), Entry{make(), std::move(dependencies.kept_)}).first;
    }
    found->second.wanted = true;
    return found->second.value;
  }

  // Drops what has not been asked for since the last call.
  void sweep() {
    std::erase_if(entries_, [](const auto& entry) { return !entry.second.wanted; });
    for (auto& entry : entries_) entry.second.wanted = false;
  }

  template <class Visit>
  void for_each(const Visit& visit) const {
    for (const auto& entry : entries_) visit(*entry.second.value);
  }

 private:
  struct Entry {
    std::shared_ptr<T> value;
    std::vector<std::shared_ptr<const void>> kept;
    bool wanted = true;
  };
  std::unordered_map<std::string, Entry> entries_;
};

}  // namespace sfumato
