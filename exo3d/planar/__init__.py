"""Planar studies of a minimally actuated orthosis."""
