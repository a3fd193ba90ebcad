#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <bit>
#include <fstream>

#include "io/mesh/gltf_camera.h"
#include "io/mesh/mesh_file.h"
#include "support/scratch_folder.h"

namespace sfumato {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

template <class T>
std::string bytes_of(std::initializer_list<T> values) {
  return {reinterpret_cast<const char*>(values.begin()), values.size() * sizeof(T)};
}

std::string size_of(std::size_t size) { return bytes_of({static_cast<std::uint32_t>(size)}); }

// Every format below holds this triangle.
std::string triangle() { return bytes_of<float>({0, 0, 0, 2, 0, 0, 0, 1, 0}); }
constexpr Box kTriangleBounds{{0, 0, 0}, {2, 1, 0}};

std::string obj() { return "v 0 0 0\nv 2 0 0\nv 0 1 0\nf 1 2 3\n"; }

std::string ply_header(const std::string& format, const std::string& more = "", const std::string& vertices = "3") {
  return "ply\nformat " + format + " 1.0\nelement vertex " + vertices +
         "\nproperty float x\nproperty float y\nproperty float z\n" + more +
         "element face 1\nproperty list uchar int vertex_indices\nend_header\n";
}
std::string text_ply() { return ply_header("ascii") + "0 0 0\n2 0 0\n0 1 0\n3 0 1 2\n"; }
std::string binary_ply(const std::string& vertices = triangle()) {
  return ply_header("binary_little_endian") + vertices + "\3" + bytes_of({0, 1, 2});
}

std::string text_stl() {
  return "solid t\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 2 0 0\nvertex 0 1 "
         "0\nendloop\nendfacet\nendsolid t\n";
}
std::string binary_stl(std::uint32_t count = 1) {
  return "solid" + std::string(75, ' ') + size_of(count) + std::string(12, 0) + triangle() + std::string(2, 0);
}

std::string glb(std::string json, const std::string& binary) {
  json.resize((json.size() + 3) / 4 * 4, ' ');
  const std::string chunks = size_of(json.size()) + "JSON" + json + size_of(binary.size()) + "BIN" + '\0' + binary;
  return "glTF" + size_of(2) + size_of(12 + chunks.size()) + chunks;
}

std::string gltf(const std::string& nodes = R"({"mesh": 0})", const std::string& uri = "") {
  return R"({"asset": {"version": "2.0"}, "scene": 0, "scenes": [{"nodes": [0]}], "nodes": [)" + nodes + R"(],
    "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "material": 0}]}],
    "materials": [{"pbrMetallicRoughness": {"baseColorFactor": [0.5, 0.25, 1, 1]}}],
    "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"}],
    "bufferViews": [{"buffer": 0, "byteLength": 36}], "buffers": [{)" +
         uri + R"("byteLength": 36}]})";
}

// One texel wide: red over blue.
std::string tga() {
  return bytes_of<std::uint8_t>({0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 2, 0, 24, 32, 0, 0, 255, 255, 0, 0});
}

std::string with_crlf(const std::string& text) {
  std::string result;
  for (const char c : text) result += c == '\n' ? "\r\n" : std::string(1, c);
  return result;
}

class MeshFile : public testing::Test {
 protected:
  std::filesystem::path write(const std::string& name, const std::string& bytes) {
    std::filesystem::path path = folder_ / "caf\xC3\xA9 #1" / name;
    std::filesystem::create_directories(path.parent_path());
    std::ofstream(path, std::ios::binary) << bytes;
    return path;
  }

  Mesh read(const std::string& name, const std::string& bytes) {
    return read_mesh(write(name, bytes), [this](const std::string& line) { warnings_.push_back(line); });
  }

  void expect_refusal(const std::string& name, const std::string& bytes, const std::string& words) {
    EXPECT_THAT([&] { read(name, bytes); }, ThrowsMessage<InputError>(AllOf(HasSubstr(name), HasSubstr(words))))
        << name << " of " << bytes.size() << " bytes";
  }

  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  ScratchFolder folder_;
  std::vector<std::string> warnings_;
};

TEST_F(MeshFile, EveryFormatGivesTheSameTriangle) {
  write("my data.bin", triangle());
  const std::vector<std::pair<std::string, std::string>> files{
      {"a.obj", obj()},
      {"windows.OBJ", "\xEF\xBB\xBF" + with_crlf(obj())},
      {"degenerate.obj", obj() + "v 9 9 9\nf 4 4 1\nl 1 4"},
      {"text.ply", text_ply()},
      {"windows.ply", with_crlf(text_ply())},
      {"spaced.ply",
       ply_header("ascii", "comment\nelement camera 1\nproperty float f\n") + "\n0 0 0\n\n2 0 0 0 1 0\n7\n3 0 1 2"},
      {"binary.ply", binary_ply()},
      {"text.stl", text_stl()},
      {"binary.stl", binary_stl()},
      {"padded.stl", binary_stl() + "\n"},
      {"a.glb", glb(gltf(), triangle())},
      {"a.gltf", gltf(R"({"mesh": 0})", R"("uri": "my%20data.bin", )")}};
  for (const auto& [name, bytes] : files) {
    const Mesh mesh = read(name, bytes);
    EXPECT_EQ(mesh.bounds, kTriangleBounds) << name;
    EXPECT_EQ(mesh.parts.at(0).triangles.size(), 1) << name;
    EXPECT_EQ(abs(mesh.parts.at(0).normals.at(0)), (Vec3f{0, 0, 1})) << name;
  }
  EXPECT_THAT(warnings(), ElementsAre());
}

TEST_F(MeshFile, BinaryPlyMayStartWithTheByteOfALineEnd) {
  for (const std::uint32_t bits : {0xC000000AU, 0xC000000DU}) {
    const auto x = std::bit_cast<float>(bits);
    EXPECT_EQ(read("a.ply", binary_ply(bytes_of<float>({x, 0, 0, 2, 0, 0, 0, 1, 0}))).bounds,
              (Box{{x, 0, 0}, {2, 1, 0}}));
  }
}

TEST_F(MeshFile, NodesPlaceEachInstanceAsAPart) {
  const Mesh mesh = read("a.glb", glb(gltf(R"({"translation": [10, 0, 0], "children": [1, 2]},
      {"mesh": 0, "name": "big", "scale": [3, 3, 3]}, {"mesh": 0, "translation": [0, 0, -4]})"),
                                      triangle()));
  ASSERT_EQ(mesh.parts.size(), 2);
  EXPECT_EQ(mesh.parts[0].name, "big");
  EXPECT_EQ(mesh.parts[1].color, (Rgb{0.5, 0.25, 1}));
  EXPECT_EQ(mesh.bounds, (Box{{10, 0, -4}, {16, 3, 0}}));
}

TEST_F(MeshFile, PlyColoursAreDecodedFromSrgb) {
  const std::string colors = "property uchar red\nproperty uchar green\nproperty uchar blue\n";
  const Mesh mesh =
      read("a.ply", ply_header("ascii", colors) + "0 0 0 255 128 0\n2 0 0 255 128 0\n0 1 0 255 128 0\n3 0 1 2");
  EXPECT_LT(length(mesh.parts.at(0).colors.at(0).as<double>() * mesh.parts[0].color - Rgb{1, 0.2159, 0}), 1e-4);
}

TEST_F(MeshFile, ObjMaterialsGiveColoursAndUprightTextures) {
  write("maps/flag.tga", tga());
  write("a.mtl", "newmtl paint\nKd 0.5 0.25 1\nnewmtl flag\nKd 0 0 0\nmap_Kd maps\\flag.tga\n");
  const Mesh mesh =
      read("a.obj", "mtllib a.mtl\no one\nusemtl paint\n" + obj() + "o two\nusemtl flag\nvt 0.5 0.75\nf 1/1 2/1 3/1\n");
  ASSERT_EQ(mesh.parts.size(), 2);
  EXPECT_EQ(mesh.parts[0].color, (Rgb{0.5, 0.25, 1}));
  const MeshPart& flag = mesh.parts[1];
  ASSERT_TRUE(flag.texture);
  EXPECT_LT(
      length(flag.color * flag.texture->sample(flag.uvs[0][0], flag.uvs[0][1], Texture::Edge::kRepeat) - Rgb{1, 0, 0}),
      1e-6);
}

TEST_F(MeshFile, GlbTexturesAreEmbeddedAndUpright) {
  const Mesh mesh =
      read("a.glb", glb(R"({"asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}],
    "meshes": [{"primitives": [{"attributes": {"POSITION": 0, "TEXCOORD_0": 1}, "material": 0}]}],
    "materials": [{"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}],
    "textures": [{"source": 0}], "images": [{"bufferView": 1, "mimeType": "image/tga"}],
    "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"},
                  {"bufferView": 0, "byteOffset": 36, "componentType": 5126, "count": 3, "type": "VEC2"}],
    "bufferViews": [{"buffer": 0, "byteLength": 60}, {"buffer": 0, "byteOffset": 60, "byteLength": 24}],
    "buffers": [{"byteLength": 84}]})",
                        triangle() + bytes_of<float>({0, 0.25, 0, 0.25, 0, 0.25}) + tga()));
  const MeshPart& flag = mesh.parts.at(0);
  ASSERT_TRUE(flag.texture);
  EXPECT_LT(
      length(flag.color * flag.texture->sample(flag.uvs[0][0], flag.uvs[0][1], Texture::Edge::kRepeat) - Rgb{1, 0, 0}),
      1e-6);
}

TEST_F(MeshFile, AMissingMaterialOrTextureIsAWarning) {
  EXPECT_EQ(read("a.obj", "mtllib gone.mtl\nusemtl paint\n" + obj()).bounds, kTriangleBounds);
  write("b.mtl", "newmtl flag\nKd 1 0 0\nmap_Kd gone.png\n");
  const Mesh mesh = read("b.obj", "mtllib b.mtl\nusemtl flag\nv 0 0 0\nv 2 0 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1\n");
  EXPECT_EQ(mesh.parts.at(0).color, (Rgb{1, 0, 0}));
  EXPECT_THAT(warnings(), ElementsAre(HasSubstr("gone.mtl"), HasSubstr("gone.png")));
}

TEST_F(MeshFile, AFileCutAnywhereIsRefused) {
  const std::vector<std::pair<std::string, std::string>> files{
      {"a.obj", obj()},      {"a.ply", text_ply()},   {"b.ply", binary_ply()},
      {"a.stl", text_stl()}, {"b.stl", binary_stl()}, {"a.glb", glb(gltf(), triangle())}};
  for (const auto& [name, bytes] : files) {
    for (std::size_t size = 0; size + 3 < bytes.size(); ++size) expect_refusal(name, bytes.substr(0, size), "");
    expect_refusal(name, bytes.substr(0, bytes.size() - 4), "truncated");
  }
}

TEST_F(MeshFile, LyingAndMislabelledFilesAreRefused) {
  expect_refusal("a.stl", binary_stl(4'000'000'000), "truncated");
  expect_refusal("a.ply", ply_header("ascii", "", "4000000000") + "0 0 0\n", "truncated");
  expect_refusal("b.ply", ply_header("ascii") + "0 0 0\n2 0 0\n0 1 0\n3 0 1 7\n", "vertex 7");
  expect_refusal("c.ply", obj(), "not a PLY");
  expect_refusal("a.obj", binary_stl(), "not an OBJ");
  expect_refusal("b.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\n", "no triangles");
  expect_refusal("a.gltf", gltf(R"({"mesh": 0})", R"("uri": "gone.bin", )"), "gone.bin");
}

TEST_F(MeshFile, APolygonWithABadVertexIsRefused) {
  expect_refusal("a.ply", ply_header("ascii") + "0 0 0\n2 0 0\n0 1 0\n4 0 1 2 2000000000\n", "vertex");
}

// A rig that turns a quarter about Y between 1 and 3 seconds, carrying a camera 5 units out.
std::string camera_rig(const std::string& interpolation) {
  const bool spline = interpolation == "CUBICSPLINE";
  const std::string flat = spline ? bytes_of<float>({0, 0, 0, 0}) : "";
  const float half = std::sqrt(0.5F);
  return glb(R"({"asset": {"version": "2.0"},
    "nodes": [{"children": [1]}, {"name": "Shot", "camera": 0, "translation": [0, 0, 5]}, {"name": "Plan", "camera": 1}],
    "cameras": [{"type": "perspective", "perspective": {"yfov": 0.5, "aspectRatio": 2}},
                {"type": "orthographic", "orthographic": {"xmag": 8, "ymag": 4}}],
    "animations": [{"channels": [{"sampler": 0, "target": {"node": 0, "path": "rotation"}}],
                    "samplers": [{"input": 0, "output": 1, "interpolation": ")" +
                 interpolation + R"("}]}],
    "bufferViews": [{"buffer": 0}], "buffers": [{}],
    "accessors": [{"bufferView": 0, "componentType": 5126, "count": 2},
                  {"bufferView": 0, "byteOffset": 8, "componentType": 5126, "count": )" +
                 (spline ? "6" : "2") + "}]}",
             bytes_of<float>({1, 3}) + flat + bytes_of<float>({0, 0, 0, 1}) + flat + flat +
                 bytes_of<float>({0, half, 0, half}) + flat);
}

TEST_F(MeshFile, ACameraFollowsItsAnimatedParent) {
  const auto expect_turn = [&](const std::string& interpolation, double seconds, double degrees) {
    const Camera camera = read_camera(write("a.glb", camera_rig(interpolation)), "", seconds);
    const Vec3 out{std::sin(radians(degrees)), 0, std::cos(radians(degrees))};
    EXPECT_LT(length(camera.position - out * 5), 1e-5) << interpolation << " at " << seconds;
    EXPECT_LT(length(normalize(camera.look_at - camera.position) + out), 1e-5);
    EXPECT_NEAR(radians(camera.fov_degrees), 0.5, 1e-9);
  };
  expect_turn("LINEAR", 0, 0);
  expect_turn("LINEAR", 1.5, 22.5);
  expect_turn("LINEAR", 9, 90);
  expect_turn("STEP", 2.9, 0);
  expect_turn("STEP", 3, 90);
  expect_turn("CUBICSPLINE", 2, 45);
}

TEST_F(MeshFile, CamerasAreChosenByName) {
  const std::filesystem::path path = write("a.glb", camera_rig("LINEAR"));
  EXPECT_EQ(read_camera(path, "Plan", 0).ortho_height, 8);
  EXPECT_THAT([&] { read_camera(path, "Side", 0); }, ThrowsMessage<InputError>(HasSubstr(R"("Shot", "Plan")")));
  EXPECT_THAT([&] { read_camera(write("b.gltf", gltf()), "", 0); }, ThrowsMessage<InputError>(HasSubstr("no camera")));
}

}  // namespace
}  // namespace sfumato
