"""A band of frequencies that is fitted coherently: a smooth sweep, or the spectrum of a pulse."""
