sfumato_layer(stage SOURCES stage.cc USES field surface)
