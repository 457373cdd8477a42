"""Commands that open, save or correct the document."""
