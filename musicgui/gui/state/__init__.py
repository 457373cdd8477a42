"""The open document, its edits, and what is remembered between runs."""
