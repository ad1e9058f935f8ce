"""Self-contained HTML pages: a meshcat player, plots and tables."""
