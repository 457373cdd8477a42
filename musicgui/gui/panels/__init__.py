"""The panels that edit a scenario and list its result."""
