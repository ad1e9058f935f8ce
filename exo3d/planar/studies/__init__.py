"""The studies of `exo3d planar`, one to a module."""
