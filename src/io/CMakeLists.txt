include(pictures.cmake)
include(volumes.cmake)
include(meshes.cmake)

sfumato_layer(io SOURCES ${io_sources} USES stage LIBRARIES ${io_libraries})
