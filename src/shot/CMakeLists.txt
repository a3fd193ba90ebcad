sfumato_layer(shot USES scene io demo)
