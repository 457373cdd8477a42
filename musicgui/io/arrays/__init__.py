"""Named arrays and bare matrices: which array holds what."""
