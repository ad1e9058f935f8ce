"""Bounds on the closed loop, and J_P."""
