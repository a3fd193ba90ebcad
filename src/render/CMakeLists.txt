sfumato_layer(render USES light)
