"""Whole pages, one to a file."""
