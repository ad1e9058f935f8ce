"""A verified motion in the formats that other software loads."""
