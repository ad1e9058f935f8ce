"""Perturbations, suites of them, and sweeps over wearers and chairs."""
