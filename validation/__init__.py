"""Scenes with known answers, and independent solutions to compare with. The tests and the benchmarks share them."""
