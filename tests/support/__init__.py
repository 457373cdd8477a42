"""Scenes, reference solutions and drivers that the tests and the benchmarks share. Nothing here is a test."""
