"""The planar body: its dynamics, its planned movements, and the loads that they need."""
