"""Separate frequencies, at each of which every scatterer has strengths of its own."""
