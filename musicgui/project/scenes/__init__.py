"""Simulated scenes: arranging their scatterers, and what to expect of them."""
