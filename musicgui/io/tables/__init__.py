"""Tables: from lines of text or cells to columns of numbers with known roles."""
