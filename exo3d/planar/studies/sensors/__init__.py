"""Choosing joint encoders."""
