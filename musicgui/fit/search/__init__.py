"""The one search and its score. They know the data only through a `Regime`, and name no term."""
