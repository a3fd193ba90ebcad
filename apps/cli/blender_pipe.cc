#include "blender_pipe.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <condition_variable>
#include <cstdio>
#include <iostream>
#include <mutex>
#include <nlohmann/json.hpp>
#include <span>
#include <thread>
#include <utility>

#include "arguments.h"
#include "process.h"
#include "sfumato/error.h"
#include "sfumato/renderer.h"

namespace sfumato::cli {
namespace {

using Json = nlohmann::json;

constexpr int kProtocol = 1;
constexpr double kSecondsBetweenReports = 0.1;

// Holds the newest request alone: an older one that has not been started is of no more use.
class Requests {
 public:
  // Ends the process with its input, even in the middle of loading a file. Nothing is being written that could be lost.
  [[noreturn]] void listen() {
    for (std::string line; std::getline(std::cin, line);) {
      const std::lock_guard lock(mutex_);
      newest_ = std::move(line);
      waiting_ = true;
      arrived_.notify_one();
    }
    _exit(kDone);
  }

  std::string take() {
    std::unique_lock lock(mutex_);
    arrived_.wait(lock, [&] { return waiting_.load(); });
    waiting_ = false;
    return std::exchange(newest_, {});
  }

  [[nodiscard]] bool waiting() const { return waiting_; }

 private:
  std::mutex mutex_;
  std::condition_variable arrived_;
  std::string newest_;
  std::atomic<bool> waiting_ = false;
};

class Replies {
 public:
  // Takes standard output for itself, so that a library which prints cannot break a message.
  Replies() : stream_(fdopen(dup(STDOUT_FILENO), "wb")) {
    if (stream_ == nullptr) throw std::runtime_error("standard output is closed");
    dup2(STDERR_FILENO, STDOUT_FILENO);
  }

  void send(const Json& message, std::initializer_list<std::span<const float>> arrays = {}) {
    const std::string line = message.dump(-1, ' ', false, Json::error_handler_t::replace) + '\n';
    const std::lock_guard lock(mutex_);
    std::fputs(line.c_str(), stream_);
    for (const std::span<const float> values : arrays) {
      if (!values.empty()) std::fwrite(values.data(), sizeof(float), values.size(), stream_);
    }
    if (std::fflush(stream_) != 0) _exit(kFailed);
  }

 private:
  std::mutex mutex_;
  std::FILE* stream_;
};

std::span<const float> depth_of(const Picture& picture) {
  const auto layer = std::ranges::find(picture.layers, std::vector<std::string>{"Z"}, &Layer::channels);
  return layer != picture.layers.end() ? layer->values : std::span<const float>();
}

class Server {
 public:
  [[noreturn]] void run() {
    replies_.send({{"protocol", kProtocol}});
    std::thread([this] { requests_.listen(); }).detach();
    for (;;) {
      try {
        answer(requests_.take());
      } catch (const Cancelled&) {
        continue;
      } catch (const std::bad_alloc&) {
        reply({{"error", "out of memory; try a smaller picture or a lower quality"}});
      } catch (const std::exception& error) {
        reply({{"error", error.what()}});
      }
    }
  }

 private:
  void answer(const std::string& line) {
    const Json request = Json::parse(line);
    id_ = request.at("id").get<int>();

    SceneArguments arguments;
    arguments.quality = request.at("quality").get<std::string>();
    arguments.threads = std::max(request.at("threads").get<int>(), 0);
    RenderOptions options = render_options(arguments);
    const auto [x, y, width, height] = request.at("region").get<std::array<int, 4>>();
    options.region = Region{x, y, width, height};
    double last_report = seconds_since_start();
    options.progress = [&](double fraction) {
      if (const double now = seconds_since_start(); now > last_report + kSecondsBetweenReports) {
        last_report = now;
        reply({{"progress", fraction}});
      }
      return !requests_.waiting();
    };

    const Picture& picture = renderer_.render(Scene::from_json(request.at("scene").get<std::string>()), 1, options);
    const std::span<const float> depth = depth_of(picture);
    reply({{"width", picture.width}, {"height", picture.height}, {"depth", !depth.empty()}}, {picture.rgba, depth});
  }

  void reply(Json message, std::initializer_list<std::span<const float>> arrays = {}) {
    message["id"] = id_.load();
    replies_.send(message, arrays);
  }

  Requests requests_;
  Replies replies_;
  std::atomic<int> id_ = 0;
  Renderer renderer_{[this](const std::string& warning) { reply({{"warning", warning}}); }};
};

}  // namespace

void run_blender_pipe() { Server().run(); }

}  // namespace sfumato::cli
