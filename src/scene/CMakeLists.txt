find_package(nlohmann_json REQUIRED)

sfumato_layer(scene USES stage LIBRARIES nlohmann_json::nlohmann_json)
