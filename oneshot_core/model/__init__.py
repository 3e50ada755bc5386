"""Distributions, terms, named parameters, and the way from θ to a group's chance of failure."""
