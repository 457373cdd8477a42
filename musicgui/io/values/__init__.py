"""What is done to the values after they are read: the wavenumbers, the gaps and the background."""
