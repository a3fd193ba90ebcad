#pragma once

// Marks what the shared library offers to programs. Everything else is hidden.
#define SFUMATO_API __attribute__((visibility("default")))
