"""Torque: the QP of one instant."""
