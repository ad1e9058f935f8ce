"""Working out a device file from a URDF's geometry. Names are never read for meaning."""
