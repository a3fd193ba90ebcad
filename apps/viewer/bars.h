#pragma once

#include "files.h"

// The small parts of the window.

namespace sfumato::viewer {

// It shows itself when the scene has frames.
QWidget* make_timeline(Session& session);

// What is under the pointer, the work in hand, and the time of the last frame.
void fill_status_bar(QStatusBar& bar, Session& session, Task& task);

// Messages, over the top of `parent`. An error stays until it is dismissed or another file is read.
void add_banner(QWidget* parent, Session& session, Task& task);

// For an empty window.
QWidget* make_welcome(Files& files);

}  // namespace sfumato::viewer
