#include "scene/document.h"

#include <gmock/gmock.h>

#include <cstdlib>
#include <fstream>
#include <iterator>

#include "core/error.h"
#include "core/files.h"
#include "scene/schema.h"
#include "support/refusal.h"
#include "support/scratch_folder.h"

namespace sfumato {
namespace {

namespace fs = std::filesystem;
using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;
using testing::StartsWith;

constexpr std::string_view kScene = R"({
  "image": {"width": 64, "height": 48},
  "camera": {"position": [0, 1, 5], "look_at": [0, 1, 0], "fov": 30},
  "lights": [{"type": "sun", "direction": [0, -1, 0], "irradiance": [3, 2, 1]}],
  "volumes": [{"file": "café/smoke.vdb", "scattering": 0.5}]
}
)";

SceneDocument document(std::string_view text) { return {text, "shot.json", ""}; }

std::string fault(std::string_view text) {
  return refusal([&] { document(text); });
}

std::string replaced(std::string_view original, std::string_view from, std::string_view to) {
  std::string text(original);
  for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size()))
    text.replace(at, from.size(), to);
  return text;
}

std::string as_utf16(std::string_view text, bool big_endian) {
  std::string wide;
  for (const char c : replaced(text, "é", "\xE9")) wide += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return wide;
}

TEST(SceneText, ReadsValuesAndDefaults) {
  const SceneModel scene = document(kScene).at(1);
  EXPECT_EQ(scene.image.width, 64);
  EXPECT_EQ(scene.image.background, std::nullopt);
  EXPECT_EQ(scene.camera.up, (Vec3{0, 1, 0}));
  EXPECT_EQ(scene.lights.at(0).irradiance, (Rgb{3, 2, 1}));
  EXPECT_EQ(scene.volumes.at(0).scattering, Rgb::all(0.5));
  EXPECT_EQ(scene.volumes.at(0).absorption, std::nullopt);
  EXPECT_EQ(scene.ambient, Rgb{});
  EXPECT_EQ(document(replaced(kScene, "64", "6.4e1")).at(1).image.width, 64);
}

TEST(SceneText, ReadsTheSameHoweverItWasSaved) {
  const std::string clean = document(kScene).text(".");
  const std::vector<std::string> variants{
      "\xEF\xBB\xBF" + std::string(kScene),  "\xFF\xFE" + as_utf16(kScene, false),
      "\xFE\xFF" + as_utf16(kScene, true),   as_utf16(kScene, false),
      replaced(kScene, "\n", "\r\n"),        replaced(kScene, "\n", " // a \"note\", {\r"),
      replaced(kScene, ": ", ": /* [\n */"), replaced(replaced(kScene, "}", ",}"), "]", ", /**/ ]"),
      replaced(kScene, "/", "\\"),           replaced(kScene, "/", "\\\\"),
      replaced(kScene, "/", "\\/"),          replaced(kScene, "é", "\\u00e9"),
      replaced(kScene, "é", "\xE9"),         replaced(kScene, "0.5", ".5"),
      replaced(kScene, "0.5", "+00.50E0"),   replaced(kScene, "30", "30."),
      replaced(kScene, "sun", "Sun"),        replaced(kScene, "-1", "\u22121"),
  };
  for (const std::string& text : variants) EXPECT_EQ(document(text).text("."), clean) << text;
}

TEST(SceneText, TakesWhatLooksLikeAnEscapeInAWindowsPathAsAFolder) {
  EXPECT_THAT(document(R"({"volumes": [{"file": "temp\new\fire.vdb"}]})").named_files(),
              ElementsAre("temp/new/fire.vdb"));
  EXPECT_THAT(document(R"({"volumes": [{"file": "a//b/*c*/d.vdb"}]})").named_files(), ElementsAre("a//b/*c*/d.vdb"));
}

TEST(SceneText, KeepsTheEscapesOfOtherStrings) {
  EXPECT_EQ(document(R"({"volumes": [{"file": "a.vdb", "grid": "a\tb\\"}]})").at(1).volumes.at(0).grid, "a\tb\\");
}

TEST(SceneText, NamesThePlaceOfASyntaxError) {
  EXPECT_THAT(fault("{\n  \"ambient\": 1\n  \"lights\": []\n}"), AllOf(StartsWith("shot.json:3:"), HasSubstr("comma")));
  EXPECT_THAT(fault("{\n  ambient: 1}"), AllOf(StartsWith("shot.json:2:3: "), HasSubstr("double quotes")));
  EXPECT_THAT(fault("{\"ambient\": 1,\n \"ambient\": 2}"), StartsWith("shot.json:2:2: \"ambient\" is given twice"));
  EXPECT_THAT(fault("{\"ambient\": 1e999}"), HasSubstr("too large"));
  EXPECT_THAT(fault("{\"lights\": [,]}"), StartsWith("shot.json:1:13: "));
  EXPECT_THAT(fault("{} /* "), HasSubstr("comment never ends"));
  EXPECT_THAT(fault("[]"), StartsWith("shot.json:1:1: expected an object"));
  EXPECT_THAT(fault(std::string(100'000, '[')), StartsWith("shot.json:1:33: brackets are nested"));
  EXPECT_THAT(fault(std::string(kLargestSceneBytes + 1, ' ')), HasSubstr("at most 64 MB"));
}

TEST(SceneText, RefusesEveryTruncationInOneLine) {
  for (std::size_t length = 0; length < kScene.rfind('}'); ++length) {
    EXPECT_THAT(fault(kScene.substr(0, length)), AllOf(StartsWith("shot.json:"), Not(HasSubstr("\n")))) << length;
  }
}

TEST(SceneKeys, SuggestsTheNearestForAnUnknownOne) {
  EXPECT_EQ(fault(replaced(kScene, "direction", "directoin")),
            "shot.json:4:30: lights.0.directoin: unknown key; did you mean \"direction\"?");
  EXPECT_THAT(fault(replaced(kScene, "scattering", "scatter")),
              StartsWith("shot.json:5:42: volumes.0.scatter: unknown key; did you mean \"scattering\""));
  EXPECT_THAT(fault(R"({"Camera": {}})"), HasSubstr("\"camera\"?"));
  EXPECT_THAT(fault(R"({"meshes": [{"file": "a.obj", "colour": 1}]})"), HasSubstr("\"color\"?"));
}

TEST(SceneKeys, NamesTheKeyOfABadValue) {
  const std::vector<std::pair<std::string_view, std::string_view>> cases{
      {R"("version": 2)", "version: 2 is out of range; it must be 1"},
      {R"("image": {"width": 0})", "image.width: 0 is out of range; it must be from 1 to 16384"},
      {R"("image": {"width": 1.5})", "image.width: expected a whole number"},
      {R"("image": {"width": 16384, "height": 16384})", "image.width: the picture has more than"},
      {R"("image": {"background": "black"})", R"(image.background: expected a colour, "transparent" or "environment")"},
      {R"("ambient": [1, 1])", "ambient: expected a number or [r, g, b], not [1,1]"},
      {R"("camera": {"position": 1})", "camera.position: expected [x, y, z]"},
      {R"("camera": {"fov": 30, "ortho_height": 2})", "camera.fov: it cannot be given with"},
      {R"("camera": {"position": [0, 0, 0], "look_at": [0, 0, 0]})", "camera.look_at: "},
      {R"("camera": {"position": [0, 0, 2], "look_at": [0, 0, 0], "up": [0, 0, 1]})", "camera.up: it lies along"},
      {R"("lights": [{"type": "sun", "direction": [0, 0, 0], "irradiance": 1}])", "lights.0.direction: it is zero"},
      {R"("lights": [{"type": "sun", "irradiance": 1}])", R"(lights.0: a sun needs "direction")"},
      {R"("lights": [{"position": [0, 0, 0]}])", R"(lights.0: "type" is missing)"},
      {R"("lights": [{"type": "point", "position": [0, 0, 0], "intensity": 1, "angle": 9}])",
       "lights.0.angle: this is only for a spot"},
      {R"("volumes": [{"file": "a.vdb", "absorption": [1, -1, 1]}])", "volumes.0.absorption: -1 is out of range"},
      {R"("volumes": [{"file": "a.vdb", "anisotropy": -1}])",
       "volumes.0.anisotropy: -1 is out of range; it must be above -1 and below 1"},
      {R"("volumes": [{"scattering": 1}])", "volumes.0: give exactly one of"},
      {R"("volumes": [{"box": {"min": [0, 0, 0], "max": [1, 0, 1]}}])", "volumes.0.box.max: "},
      {R"("meshes": [{"file": "a.obj", "transform": {"scale": [1, 0, 1]}}])", "meshes.0.transform.scale: "},
      {R"("multiple_scattering": 2)", "multiple_scattering: expected true or false"},
      {R"("ambient": {"keys": [[1, 0], [9, -1]]})", "ambient.keys.1: -1 is out of range"},
      {R"("ambient": {"keys": [[1, 0], [1, 1]]})", "ambient: frame 1 has two keys"},
      {R"("ambient": {"keys": []})", "ambient: expected"},
  };
  for (const auto& [members, message] : cases) {
    EXPECT_THAT(fault(fmt::format("{{{}}}", members)), AllOf(StartsWith("shot.json:1:"), HasSubstr(message)));
  }
}

TEST(SceneKeys, AllowsLookingStraightDownWithTheDefaultUp) {
  EXPECT_NO_THROW(document(
      R"({"$schema": "x", "multiple_scattering": false, "camera": {"position": [0, 5, 0], "look_at": [0, 0, 0]}})"));
}

TEST(SceneKeys, ScalesThenRotatesAboutXYZThenTranslates) {
  const TransformModel transform{{1, 2, 1}, {90, 90, 0}, {10, 0, 0}};
  EXPECT_LT(length(transform.world_from_object().point({0, 1, 0}) - Vec3{12, 0, 0}), 1e-12);
}

TEST(Keyframes, AreLinearBetweenAndHeldBeyond) {
  const SceneDocument scene = document(
      R"({"ambient": {"keys": [[20, [3, 5, 7]], [10, 1]]}, "image": {"width": {"keys": [[8, 10], [12, 20]]}}})");
  EXPECT_EQ(scene.at(-4).ambient, Rgb::all(1));
  EXPECT_EQ(scene.at(15).ambient, (Rgb{2, 3, 4}));
  EXPECT_EQ(scene.at(99).ambient, (Rgb{3, 5, 7}));
  EXPECT_EQ(scene.at(10).image.width, 15);
  EXPECT_THAT(scene.frames(), ElementsAre(8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20));
  EXPECT_EQ(document(scene.text(".")).at(15).ambient, (Rgb{2, 3, 4}));
}

TEST(Keyframes, AStillHasNoFramesAndATurntableHasItsOwn) {
  EXPECT_THAT(document(kScene).frames(), ElementsAre());
  EXPECT_THAT(document(R"({"camera": {"turntable": 3}})").frames(), ElementsAre(1, 2, 3));
}

TEST(Set, ChangesAddsAndRemovesKeys) {
  SceneDocument scene = document(kScene);
  scene.set("lights.0.direction", "[-1,0,0]");
  scene.set("lights[1]", R"({"type": "point"})");
  scene.set("lights.1.position", "[1,2,3]");
  scene.set("lights.1.intensity", "4");
  scene.set("lights.1.name", "12");
  scene.set("camera.position.1", "-2.5");
  scene.set("camera.ortho_height", "3");
  scene.set("shadows.encoding", "knots");
  scene.set("volumes.0.grid", "[0]");
  scene.set("volumes.0.scattering", "null");
  const SceneModel model = scene.at(1);
  EXPECT_EQ(model.lights.at(0).direction, (Vec3{-1, 0, 0}));
  EXPECT_EQ(model.lights.at(1).position, (Vec3{1, 2, 3}));
  EXPECT_EQ(model.lights.at(1).name, "12");
  EXPECT_EQ(model.camera.position, (Vec3{0, -2.5, 5}));
  EXPECT_EQ(model.camera.ortho_height, 3);
  EXPECT_EQ(model.camera.fov_degrees, std::nullopt);
  EXPECT_EQ(model.shadows.encoding, ShadowEncoding::kKnots);
  EXPECT_EQ(model.volumes.at(0).grid, "[0]");
  EXPECT_EQ(model.volumes.at(0).scattering, std::nullopt);

  scene.set("lights.0", "null");
  EXPECT_EQ(scene.at(1).lights.at(0).type, LightType::kPoint);
}

TEST(Set, ARefusedEditChangesNothing) {
  SceneDocument scene = document(kScene);
  scene.set("lights.1", R"({"type": "sun", "name": "rim"})");
  const std::string before = scene.text(".");
  const auto edit = [&](std::string_view key, std::string_view value) {
    return refusal([&] { scene.set(key, value); });
  };
  EXPECT_EQ(edit("lights.1.iradiance", "1"), "lights.1.iradiance: unknown key; did you mean \"irradiance\"?");
  EXPECT_THAT(edit("lights.5.name", "a"), StartsWith("lights: it has 2 items"));
  EXPECT_THAT(edit("camera.fov", "180"), StartsWith("camera.fov: 180 is out of range"));
  EXPECT_THAT(edit("camera.fov.x", "1"), StartsWith("camera.fov: it has no part"));
  EXPECT_THAT(edit("camera.position", "1,2,3"), HasSubstr("expected [x, y, z]"));
  EXPECT_THAT(edit("camera..fov", "1"), HasSubstr("is not a key"));
  EXPECT_THAT(edit("camera.up", "null"), HasSubstr("does not give this key"));
  EXPECT_EQ(scene.text("."), before);
}

TEST(Set, AnEditedKeyIsNotBlamedOnTheFile) {
  SceneDocument scene = document(kScene);
  scene.set("lights.0.direction", "[0,0,0]");
  EXPECT_THAT(refusal([&] { return scene.at(1); }), StartsWith("lights.0.direction: it is zero"));
  EXPECT_EQ(scene.place_of("camera.fov"), "shot.json:3:59: camera.fov");
}

TEST(Set, ReachesTheLightsOfTheDefaultRig) {
  SceneDocument scene = document("{}");
  scene.set("lights.0.direction", "[0,-1,0]");
  const std::vector<LightModel> lights = scene.at(1).lights;
  ASSERT_EQ(lights.size(), kRigNames.size());
  EXPECT_EQ(lights[0].direction, (Vec3{0, -1, 0}));
  EXPECT_EQ(lights[1].direction, std::nullopt);
}

TEST(ScenePaths, FollowTheSceneToAnotherFolder) {
  const ScratchFolder folder;
  write_atomically(folder / "a #1/scene.json", R"({"volumes": [{"file": "data/s.vdb"}, {"file": "/abs.vdb"}]})");
  write_atomically(folder / "b/more.json", R"({"ambient": 2, "volumes": [{"file": "t.vdb"}]})");
  SceneDocument scene = SceneDocument::from_file(folder / "a #1/scene.json");
  scene.merge(SceneDocument::from_file(folder / "b/more.json"));
  EXPECT_THAT(document(scene.text(folder / "new/deeper")).named_files(),
              ElementsAre("../../a #1/data/s.vdb", "/abs.vdb", "../../b/t.vdb"));
  EXPECT_EQ(scene.at(1).ambient, Rgb::all(2));
  EXPECT_EQ(scene.scene_files().size(), 2U);
}

TEST(Declarations, EveryOptionHasHelpAndAValidDefault) {
  const std::function<void(const std::vector<DeclaredOption>&, const std::string&)> check =
      [&](const auto& members, const std::string& parent) {
        for (const DeclaredOption& member : members) {
          const std::string key = parent + std::string(member.option.key);
          EXPECT_TRUE(member.option.help.ends_with('.')) << key;
          if (!member.default_json.empty()) document("{}").set(key, member.default_json);
          check(member.members, key + (member.type == OptionType::kList ? ".0." : "."));
        }
      };
  EXPECT_NO_THROW(check(declared_options(), ""));
}

TEST(Declarations, TheCommittedSchemaAndReferenceAreCurrent) {
  const fs::path docs = fs::path(SFUMATO_SOURCE_DIR) / "docs";
  for (const auto& [name, text] :
       {std::pair{"scene.schema.json", json_schema()}, std::pair{"scene-reference.md", reference_page()}}) {
    if (std::getenv("SFUMATO_UPDATE_DOCS") != nullptr) write_atomically(docs / name, text);
    std::ifstream file(docs / name);
    EXPECT_TRUE(std::string(std::istreambuf_iterator<char>(file), {}) == text)
        << name << " is out of date; run SFUMATO_UPDATE_DOCS=1 build/bin/scene_test";
  }
}

}  // namespace
}  // namespace sfumato
