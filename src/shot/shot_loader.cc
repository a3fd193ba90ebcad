#include "shot/shot_loader.h"

#include <algorithm>

#include "core/threads.h"
#include "shot/assemble.h"
#include "shot/look.h"

namespace sfumato {
namespace {

constexpr std::size_t kMostPrefetches = 2;  // The frame that is about to be rendered, and the one after it.

Warn each_once(Warn warn) {
  if (!warn) return {};
  return [warn = std::move(warn), heard = std::make_shared<std::set<std::string>>()](const std::string& message) {
    if (heard->insert(message).second) warn(message);
  };
}

}  // namespace

ShotLoader::ShotLoader(Warn warn) : warn_once_(each_once(std::move(warn))) {}

const SceneDocument& ShotLoader::fit(const SceneDocument& document) {
  const auto is_unchanged = [](const auto& file) { return file_key(file.first) == file.second; };
  if (fit_ && fit_->revision == document.revision() && std::ranges::all_of(fit_->files, is_unchanged))
    return fit_->document;
  Lease surveys(store_, warn_once_);
  Lease stills(store_);
  Subject subject(document, store_, surveys, stills);
  SceneDocument fitted = with_fitted_look(document, subject, stills);
  for_fit_ = std::move(stills);
  return fit_.emplace(Fit{document.revision(), std::move(fitted), subject.files(), std::move(surveys)}).document;
}

const SceneDocument& ShotLoader::fitted(const SceneDocument& document, const RenderOptions& options) {
  const SceneDocument* result = &document;
  if (leaves_look_open(document.at(1))) on_threads(options.threads, [&] { result = &fit(document); });
  return *result;
}

std::vector<Stage> ShotLoader::load(const SceneDocument& document, int frame, const RenderOptions& options) {
  std::vector<Stage> instants;
  Lease lease(store_, warn_once_);
  on_threads(options.threads, [&] {
    const SceneModel scene = document.at(frame);
    if (leaves_look_open(scene)) {
      const SceneDocument& whole = fit(document);
      instants = assemble(whole, whole.at(frame), frame, options.quality, lease);
    } else {
      instants = assemble(document, scene, frame, options.quality, lease);
    }
  });
  for_frame_ = std::move(lease);
  for_fit_ = Lease(store_);
  std::erase_if(prefetches_, [&](const auto& prefetch) { return prefetch->frame == frame; });
  return instants;
}

void ShotLoader::prefetch(const SceneDocument& document, int frame, const RenderOptions& options) {
  if (options.threads == 1) return;
  if (prefetches_.size() == kMostPrefetches) prefetches_.pop_front();
  try {
    auto prefetch = std::make_unique<Prefetch>(Prefetch{frame, Lease(store_)});
    // With the render's own threads beside it, loading takes no more than half.
    const int threads = (options.threads + 1) / 2;
    prefetch->thread = std::jthread(
        [whole = fitted(document, options), &lease = prefetch->lease, frame, threads, quality = options.quality] {
          try {
            on_threads(threads, [&] { assemble(whole, whole.at(frame), frame, quality, lease); });
          } catch (const std::exception&) {
            return;  // load() will meet the same fault.
          }
        });
    prefetches_.push_back(std::move(prefetch));
  } catch (const InputError&) {
    return;  // Likewise.
  }
}

}  // namespace sfumato
