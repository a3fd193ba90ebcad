#pragma once

#include <gmock/gmock.h>

#include <string>
#include <vector>

#include "shot/inputs.h"
#include "shot/shot_loader.h"
#include "support/plain_vdb.h"
#include "support/refusal.h"
#include "support/scratch_folder.h"

namespace sfumato {

class ShotFixture : public testing::Test {
 protected:
  void write(const std::string& name, const std::vector<PlainGrid>& grids) { write_plain_vdb(folder / name, grids); }

  SceneDocument bare(const std::string& name) { return open_inputs({folder / name}); }

  // A scene with these members that leaves neither its camera nor its lights to be fitted.
  SceneDocument scene(const std::string& members) {
    return {R"({"camera": {"position": [0, 0, 90], "look_at": [0, 0, 0]}, "lights": [], )" + members + "}", "shot.json",
            folder.path()};
  }

  Stage stage(const SceneDocument& document, int frame = 1) { return loader.load(document, frame, {}).at(0); }

  std::string fault(const SceneDocument& document, int frame = 1) {
    return refusal([&] { stage(document, frame); });
  }

  ScratchFolder folder;
  std::vector<std::string> warnings;
  ShotLoader loader{[this](const std::string& warning) { warnings.push_back(warning); }};
};

}  // namespace sfumato
