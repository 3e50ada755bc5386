"""Distributions, stress relations and the layout of the parameters."""
