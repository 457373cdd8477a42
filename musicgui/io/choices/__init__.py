"""How a file is read: the user's options, the questions that stay open, and where each answer came from."""
