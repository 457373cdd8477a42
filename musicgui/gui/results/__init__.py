"""The panel that lists a result."""
