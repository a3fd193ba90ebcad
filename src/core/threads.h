#pragma once

#include <tbb/info.h>
#include <tbb/task_arena.h>

namespace sfumato {

// How many threads a request for at most `wanted` gets; 0 asks for every core.
inline int thread_count(int wanted) {
  const int cores = tbb::info::default_concurrency();
  return wanted > 0 && wanted < cores ? wanted : cores;
}

template <class Work>
auto on_threads(int wanted, const Work& work) {
  if (thread_count(wanted) == tbb::info::default_concurrency()) return work();
  return tbb::task_arena(wanted).execute(work);
}

}  // namespace sfumato
