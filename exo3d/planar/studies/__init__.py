"""The studies of `exo3d planar`, one to a folder. In each, study.py runs it and settings.py is its table."""
