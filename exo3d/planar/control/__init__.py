"""Feedback about a planned movement, and its closed loops."""
