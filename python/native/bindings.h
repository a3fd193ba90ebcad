#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <atomic>
#include <string>
#include <string_view>
#include <vector>

#include "sfumato/render_options.h"

// sfumato._native: the public C++ API, nearly as it is. The Python modules round it check arguments and add the
// conveniences. Anything slow releases the GIL, and no thread of the library ever calls Python.

namespace sfumato::python {

namespace nb = nanobind;

using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

// What a thread that waits shares with the one that works.
struct Watch {
  std::atomic<double> fraction = 0;
  std::atomic<bool> cancelled = false;

  ProgressCallback callback() {
    return [this](double done) {
      fraction = done;
      return !cancelled;
    };
  }
};

// The library's text may quote a file's name, which need not be UTF-8.
inline nb::object text_of(std::string_view text) {
  return nb::steal(PyUnicode_DecodeUTF8(text.data(), static_cast<Py_ssize_t>(text.size()), "surrogateescape"));
}

inline nb::list texts_of(const std::vector<std::string>& lines) {
  nb::list texts;
  for (const std::string& line : lines) texts.append(text_of(line));
  return texts;
}

void bind_scenes(nb::module_& module);
void bind_rendering(nb::module_& module);
void bind_exploring(nb::module_& module);

}  // namespace sfumato::python
