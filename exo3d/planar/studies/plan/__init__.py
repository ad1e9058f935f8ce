"""Movements and their loads."""
