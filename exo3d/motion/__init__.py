"""A motion as data: the problem it answers, its files, and the checks of its physics."""
