"""Other renderers, each drawing a Race as well as it can."""
