"""What a rig can see: its field of view, its resolution, and the region that is searched by default."""
