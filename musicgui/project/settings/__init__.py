"""A scenario's settings: their names, their units, and the flags that override them."""
