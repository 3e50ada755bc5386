"""Divergences, the solver, the search for the minimum, diagnosis and the choice of β."""
