"""A body whose head moves."""
