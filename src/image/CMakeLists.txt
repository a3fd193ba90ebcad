sfumato_layer(image SOURCES texture.cc USES core)
