"""Reference: the outputs to follow, and the loads to stay near."""
