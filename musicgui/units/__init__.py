"""Numbers, units and quantities as people write them."""
