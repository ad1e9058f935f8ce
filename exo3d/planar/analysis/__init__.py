"""Measures of a closed loop under uncertainty, which several studies share."""
