"""Tracking on sampled bodies."""
