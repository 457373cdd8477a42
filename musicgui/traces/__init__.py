"""From time traces to spectra: the band, the gates, the walls and the first region to search."""
