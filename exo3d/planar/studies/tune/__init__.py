"""Choosing LQR weights."""
