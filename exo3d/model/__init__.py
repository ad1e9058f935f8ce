"""The device and its wearer: URDF and device files, numeric and symbolic dynamics."""
