"""Estimate: what the wearer gives, and how the body is balanced."""
