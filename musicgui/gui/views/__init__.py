"""The views, which draw a result and hold no physics."""
