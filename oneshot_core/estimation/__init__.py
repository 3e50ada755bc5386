"""Divergences, the solver, the search for the minimum and the choice of β."""
