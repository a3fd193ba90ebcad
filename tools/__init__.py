"""Scripts that build, check and illustrate the project."""
