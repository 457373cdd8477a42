"""The physics and the numerics: no files and no Qt. Private; the public names are those of `musicgui`."""
