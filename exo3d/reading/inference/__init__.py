"""Working out a device file from a robot's geometry. Names are at most one clue among several."""
