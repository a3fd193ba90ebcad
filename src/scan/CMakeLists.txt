sfumato_layer(scan USES simd surface)
