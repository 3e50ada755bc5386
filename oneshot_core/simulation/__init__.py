"""Scenarios and Monte Carlo studies."""
