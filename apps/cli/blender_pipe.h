#pragma once

namespace sfumato::cli {

// `sfumato blender-pipe`: renders for the Blender add-on until standard input closes. It is private to the add-on, and
// changes with it; blender/sfumato_blender/pipe.py is the other end.
//
// Every message is one line of JSON. The first that goes out is {"protocol": 1}.
//
//   In    {"id", "scene", "region", "quality", "threads"}
//             Cancels the frame in hand, and renders this one. "scene" is a string, "region" is [x, y, width, height].
//   Out   {"id", "progress"} and {"id", "warning"}, any number of times. Then, unless the frame is cancelled:
//         {"id", "error"}, or
//         {"id", "width", "height", "depth"}
//             Followed by 32-bit floats from the top row down: RGBA, and then Z if "depth" is true.
void run_blender_pipe();

}  // namespace sfumato::cli
