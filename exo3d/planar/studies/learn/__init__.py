"""A wearer who learns the shoulder loads."""
