"""From the directions, positions and port numbers in a file to the channels of a rig."""
