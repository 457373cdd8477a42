"""The types that hold what was measured, where to search, and what was found."""
