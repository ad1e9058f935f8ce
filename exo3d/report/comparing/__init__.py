"""The sections of a page that compares rises."""
