sfumato_layer(field SOURCES field.cc USES core)
