"""Runs the rows of the peer benchmark and reports on them. Knows no particular problem."""
