sfumato_layer(image USES core)
