"""Trying to break a solver, and shrinking the graph that does."""
