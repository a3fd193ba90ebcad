#include <assimp/DefaultIOSystem.h>
#include <assimp/GltfMaterial.h>
#include <assimp/MemoryIOWrapper.h>
#include <assimp/config.h>
#include <assimp/postprocess.h>
#include <assimp/scene.h>

#include <assimp/Importer.hpp>
#include <map>
#include <span>

#include <list>
#include "core/error.h"
#include "core/files.h"
#include "core/module.h"
#include "core/text_encoding.h"
#include "io/bytes/uri.h"
#include "io/mesh/mesh_import.h"

namespace sfumato {
namespace {

// Serves the mesh from memory and the files that it names from disk, noting those that are missing.
class Files final : public Assimp::DefaultIOSystem {
 public:
  Files(std::string path, std::string_view bytes, std::vector<std::string>& missing)
      : path_(std::move(path)), bytes_(bytes), missing_(&missing) {}

  Assimp::IOStream* Open(const char* name, const char* mode) override {
    if (name == path_) return stream_of(bytes_);
    std::string path = name;
    std::ranges::replace(path, '\\', '/');
    std::error_code ignored;
    const std::filesystem::path folder = std::filesystem::path(path_).parent_path();
    const std::size_t own_start = path.starts_with(folder.string()) ? folder.string().size() : 0;
    for (const std::string& file : {path, path.substr(0, own_start) + percent_decoded(path.substr(own_start))}) {
      if (!std::filesystem::is_regular_file(file, ignored)) continue;
      if (lowercase_extension(file) != ".mtl" || std::filesystem::is_empty(file, ignored))
        return DefaultIOSystem::Open(file.c_str(), mode);
      return stream_of(materials_.emplace_back(as_utf8(read_start(file, kLongestMaterialsBytes), file)));
    }
    missing_->push_back(path);
    return nullptr;
  }

 private:
  static constexpr std::size_t kLongestMaterialsBytes = 1 << 28;

  static Assimp::IOStream* stream_of(std::string_view bytes) {
    return new Assimp::MemoryIOStream(reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size());
  }

  std::list<std::string> materials_;
  std::string path_;
  std::string_view bytes_;
  std::vector<std::string>* missing_;
};

Affine affine_from(const aiMatrix4x4& m) {
  return {{{{m.a1, m.a2, m.a3}, {m.b1, m.b2, m.b3}, {m.c1, m.c2, m.c3}}}, {m.a4, m.b4, m.c4}};
}

Vec3 vector_from(const aiVector3D& v) { return {v.x, v.y, v.z}; }

// Whether a name is the file's own, and not one that assimp has made up.
bool is_given(const aiString& name) {
  const std::string_view text = name.C_Str();
  return !text.empty() && text != "defaultobject" && !text.starts_with("<STL_") && !text.starts_with("nodes[") &&
         !text.starts_with("meshes[");
}

// Triangulation trusts the indices, and aborts if a mesh is marked as having polygons and has none.
void check_faces(const std::filesystem::path& path, aiMesh& mesh) {
  mesh.mPrimitiveTypes = aiPrimitiveType_TRIANGLE;
  for (const aiFace& face : std::span(mesh.mFaces, mesh.mNumFaces)) {
    if (face.mNumIndices > 3) mesh.mPrimitiveTypes |= aiPrimitiveType_POLYGON;
    for (const unsigned vertex : std::span(face.mIndices, face.mNumIndices)) {
      if (vertex < mesh.mNumVertices) continue;
      refuse("{}: a face uses vertex {}, but there are only {}; export the mesh again", path.string(), vertex,
             mesh.mNumVertices);
    }
  }
}

class PartCollector {
 public:
  explicit PartCollector(const aiScene& scene) : scene_(&scene) {}

  std::vector<ImportedPart> collect() {
    std::vector<ImportedPart> parts;
    std::vector<std::pair<const aiNode*, Affine>> pending{{scene_->mRootNode, Affine{}}};
    while (!pending.empty()) {
      const aiNode& node = *pending.back().first;
      const Affine file_from_node = pending.back().second * affine_from(node.mTransformation);
      pending.pop_back();
      for (unsigned i = 0; i < node.mNumMeshes; ++i) {
        const aiMesh& mesh = *scene_->mMeshes[node.mMeshes[i]];
        parts.push_back(convert(mesh, file_from_node));
        parts.back().part.name = is_given(node.mName)   ? node.mName.C_Str()
                                 : is_given(mesh.mName) ? mesh.mName.C_Str()
                                                        : "";
      }
      for (unsigned i = node.mNumChildren; i > 0; --i) pending.emplace_back(node.mChildren[i - 1], file_from_node);
    }
    return parts;
  }

 private:
  ImportedPart convert(const aiMesh& mesh, const Affine& file_from_node) {
    ImportedPart imported;
    const unsigned uv_set = read_material(*scene_->mMaterials[mesh.mMaterialIndex], imported);
    const bool textured = !imported.color_texture.name.empty() || !imported.opacity_texture.name.empty() ||
                          !imported.gloss_texture.name.empty();
    const Affine inverse = file_from_node.inverse();
    const Affine turn_normal = Affine::from_columns(inverse.rows[0], inverse.rows[1], inverse.rows[2]);
    MeshPart& part = imported.part;
    for (unsigned v = 0; v < mesh.mNumVertices; ++v) {
      part.positions.push_back(file_from_node.point(vector_from(mesh.mVertices[v])).as<float>());
      if (mesh.HasNormals()) {
        part.normals.push_back(normalize(turn_normal.vector(vector_from(mesh.mNormals[v]))).as<float>());
      }
      if (mesh.HasVertexColors(0))
        part.colors.push_back({mesh.mColors[0][v].r, mesh.mColors[0][v].g, mesh.mColors[0][v].b});
      if (textured && mesh.HasTextureCoords(uv_set)) {
        part.uvs.push_back({mesh.mTextureCoords[uv_set][v].x, 1 - mesh.mTextureCoords[uv_set][v].y});
      }
    }
    for (const aiFace& face : std::span(mesh.mFaces, mesh.mNumFaces)) {
      if (face.mNumIndices == 3) part.triangles.push_back({face.mIndices[0], face.mIndices[1], face.mIndices[2]});
    }
    return imported;
  }

  // Returns which set of texture coordinates the textures use.
  unsigned read_material(const aiMaterial& material, ImportedPart& imported) {
    aiString name;
    material.Get(AI_MATKEY_NAME, name);
    aiColor3D color;
    imported.has_material = material.Get(AI_MATKEY_COLOR_DIFFUSE, color) == AI_SUCCESS &&
                            std::string_view(name.C_Str()) != AI_DEFAULT_MATERIAL_NAME;
    if (imported.has_material) imported.part.color = {color.r, color.g, color.b};

    unsigned uv_set = 0;
    if (aiString mode; material.Get(AI_MATKEY_GLTF_ALPHAMODE, mode) == AI_SUCCESS) {
      // For parts that have no material, assimp appends one of rough metal. They are left matte instead.
      const bool appended = name.length == 0 && &material == scene_->mMaterials[scene_->mNumMaterials - 1];
      if (imported.has_material && !appended) read_gltf_material(material, mode.C_Str(), imported, uv_set);
    } else {
      imported.part.opacity = number(material, AI_MATKEY_OPACITY, 1);
      imported.opacity_texture = texture(material, aiTextureType_OPACITY, uv_set);
    }
    imported.color_texture = texture(material, aiTextureType_DIFFUSE, uv_set);
    return uv_set;
  }

  void read_gltf_material(const aiMaterial& material, std::string_view alpha_mode, ImportedPart& imported,
                          unsigned& uv_set) {
    MeshPart& part = imported.part;
    part.gloss = {number(material, AI_MATKEY_METALLIC_FACTOR, 1), number(material, AI_MATKEY_ROUGHNESS_FACTOR, 1)};
    imported.gloss_texture = texture(material, aiTextureType_UNKNOWN, uv_set);  // Where assimp puts it.
    if (alpha_mode != "OPAQUE") {
      part.opacity = number(material, AI_MATKEY_OPACITY, 1);
      imported.opacity_texture = texture(material, aiTextureType_DIFFUSE, uv_set);
      if (alpha_mode == "MASK") imported.alpha_cutoff = number(material, AI_MATKEY_GLTF_ALPHACUTOFF, 0.5);
    }
    // Glass does not refract here, so it keeps a little opacity to be seen by.
    part.opacity *= 1 - 0.8 * number(material, AI_MATKEY_TRANSMISSION_FACTOR, 0);
  }

  // From 0 to 1.
  static float number(const aiMaterial& material, const char* key, unsigned type, unsigned index, float fallback) {
    float value = fallback;
    material.Get(key, type, index, value);
    return std::isnan(value) ? fallback : std::clamp(value, 0.0F, 1.0F);
  }

  ImportedTexture texture(const aiMaterial& material, aiTextureType type, unsigned& uv_set) {
    aiString name;
    if (material.GetTexture(type, 0, &name, nullptr, &uv_set) != AI_SUCCESS) return {};
    // With no height, the width counts the bytes of a picture file.
    const aiTexture* held = scene_->GetEmbeddedTexture(name.C_Str());
    if (held == nullptr || held->mHeight != 0) return {name.C_Str()};
    std::shared_ptr<const std::string>& bytes = embedded_[held];
    if (!bytes) bytes = std::make_shared<std::string>(reinterpret_cast<const char*>(held->pcData), held->mWidth);
    return {name.C_Str(), bytes};
  }

  const aiScene* scene_;
  std::map<const aiTexture*, std::shared_ptr<const std::string>> embedded_;
};

class AssimpImporter final : public MeshImporter {
 public:
  [[nodiscard]] ImportedMesh import(const std::filesystem::path& path, std::string_view bytes) const override {
    ImportedMesh mesh;
    Assimp::Importer importer;
    importer.SetIOHandler(new Files(path.string(), bytes, mesh.missing_files));  // The importer deletes it.
    importer.SetPropertyBool(AI_CONFIG_IMPORT_NO_SKELETON_MESHES, true);
    const aiScene* scene = importer.ReadFile(path.string(), 0);
    if (scene != nullptr) {
      for (aiMesh* shape : std::span(scene->mMeshes, scene->mNumMeshes)) check_faces(path, *shape);
      scene = importer.ApplyPostProcessing(aiProcess_Triangulate | aiProcess_TransformUVCoords);
    }
    if (scene == nullptr && !mesh.missing_files.empty() && !mesh.missing_files.front().ends_with(".mtl")) {
      refuse("{}: it needs {}, which is missing; put that file back", path.string(), mesh.missing_files.front());
    }
    if (scene == nullptr || scene->mRootNode == nullptr) {
      std::string reason = importer.GetErrorString();
      std::ranges::replace_if(
          reason, [](unsigned char c) { return c < ' '; }, ' ');
      refuse("{}: the mesh is truncated, damaged or unsupported ({}); export it again", path.string(), reason);
    }
    mesh.parts = PartCollector(*scene).collect();
    return mesh;
  }
};

}  // namespace
}  // namespace sfumato

SFUMATO_MODULE_ENTRY(sfumato::MeshImporter, sfumato::AssimpImporter)
