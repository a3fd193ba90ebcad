find_package(assimp REQUIRED)
find_package(nlohmann_json REQUIRED)

list(APPEND io_libraries nlohmann_json::nlohmann_json)
sfumato_module(assimp SOURCES mesh/assimp_module.cc USES io LIBRARIES assimp::assimp)
