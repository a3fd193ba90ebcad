#include <exception>

#include "bindings.h"
#include "sfumato/error.h"
#include "sfumato/renderer.h"

namespace sfumato::python {
namespace {

void translate(const std::exception_ptr& fault, void* input_error) {
  try {
    std::rethrow_exception(fault);
  } catch (const InputError& error) {
    PyErr_SetObject(static_cast<PyObject*>(input_error), text_of(error.what()).ptr());
  }
}

void bind_all(nb::module_& module) {
  PyObject* input_error = PyErr_NewExceptionWithDoc(
      "sfumato.InputError", "The scene, a file or an argument is at fault. The message says where, and what to do.",
      PyExc_ValueError, nullptr);
  module.attr("InputError") = nb::handle(input_error);
  nb::register_exception_translator(translate, input_error);
  nb::set_leak_warnings(false);  // Notebooks and daemon threads hold objects until after the interpreter has ended.

  module.def("version", version);
  nb::class_<Watch>(module, "Watch")
      .def(nb::init<>())
      .def_prop_ro("fraction", [](const Watch& watch) { return watch.fraction.load(); })
      .def("cancel", [](Watch& watch) { watch.cancelled = true; });
  bind_scenes(module);
  bind_rendering(module);
  bind_exploring(module);
}

}  // namespace
}  // namespace sfumato::python

NB_MODULE(_native, module) { sfumato::python::bind_all(module); }
