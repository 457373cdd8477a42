"""From the best fit to what the user is told: rows, error bars, the amplitude scale and the rig."""
