find_package(nlohmann_json REQUIRED)

sfumato_layer(scene
  SOURCES document.cc frame_pattern.cc json_text.cc model.cc option_reader.cc options.cc reference_page.cc schema.cc
          text_encoding.cc wording.cc
  USES stage
  LIBRARIES nlohmann_json::nlohmann_json)
