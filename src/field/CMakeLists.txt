sfumato_layer(field USES core)
