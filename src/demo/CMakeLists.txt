sfumato_layer(demo
  SOURCES city.cc cloud.cc fire.cc hall.cc mesh_builder.cc noise.cc procedural.cc pyroclast.cc scenes.cc
  USES field surface)
