"""What a model is, apart from any file: frozen dataclasses, distributions, and problems with their cells."""
