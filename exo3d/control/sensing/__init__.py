"""Sensing: from a device's readings to the state that the other parts work on."""
