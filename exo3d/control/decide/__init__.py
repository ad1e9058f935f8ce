"""Decide: how fast to go on, how far to lean, and when to turn back."""
