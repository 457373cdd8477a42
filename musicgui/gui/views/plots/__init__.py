"""The views that are plots of the data or of the fit."""
