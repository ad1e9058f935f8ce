"""The device and its wearer as data, and their numeric and symbolic dynamics. Nothing here reads a file."""
