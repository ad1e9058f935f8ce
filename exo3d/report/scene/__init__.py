"""What the 3D player draws."""
