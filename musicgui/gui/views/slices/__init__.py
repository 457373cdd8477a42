"""The three linked slices."""
