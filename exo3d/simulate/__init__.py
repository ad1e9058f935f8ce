"""Plants, the closed loop, and the criteria that judge a run."""
