// Renders a file under a morning and an evening sun. One renderer makes both pictures, so the file is read once.

#include <sfumato/error.h>
#include <sfumato/renderer.h>

#include <iostream>

int main(int argc, char** argv) {
  try {
    sfumato::Scene scene = sfumato::Scene::open({argc > 1 ? argv[1] : "demo:cloud"});
    scene.set("image.width", "480");
    scene.set("image.height", "270");

    sfumato::Renderer renderer;
    sfumato::RenderOptions options;
    options.quality = sfumato::Quality::kPreview;

    scene.set("lights", R"([{"type": "sun", "direction": [1, -0.4, -0.3], "irradiance": [14, 13, 12]}])");
    sfumato::save_picture(renderer.render(scene, 1, options), "morning.png");

    scene.set("lights.0.direction", "[-1, -0.2, -0.3]");
    scene.set("lights.0.irradiance", "[14, 8, 4]");
    sfumato::save_picture(renderer.render(scene, 1, options), "evening.png");
  } catch (const sfumato::InputError& error) {
    std::cerr << error.what() << '\n';
    return 2;
  }
}
