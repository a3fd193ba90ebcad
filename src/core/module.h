#pragma once

#include "sfumato/export.h"

namespace sfumato {

// Loads lib/sfumato/NAME.so, once, and returns the address of a symbol that it exports with SFUMATO_MODULE_ENTRY.
void* module_symbol(const char* module, const char* symbol);

// A module offers one object, which implements an interface that is declared outside the module.
template <class Interface>
const Interface& load_module(const char* module) {
  static const Interface& loaded = *reinterpret_cast<const Interface* (*)()>(module_symbol(module, "sfumato_module"))();
  return loaded;
}

}  // namespace sfumato

#define SFUMATO_MODULE_ENTRY(Interface, Implementation)      \
  extern "C" SFUMATO_API const Interface* sfumato_module() { \
    static const Implementation instance;                    \
    return &instance;                                        \
  }
