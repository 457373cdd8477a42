"""Files to core types, and back. Private; the public names are those of `musicgui`."""
