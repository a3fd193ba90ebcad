sfumato_layer(stage USES field scan surface)
