"""Running many independent jobs on Dask, and keeping what they finish."""
