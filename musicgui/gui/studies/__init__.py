"""The window for parameter studies."""
