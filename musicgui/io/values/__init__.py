"""What is done to the values after they are read: the wavenumbers and the background."""
