"""Measurements behind the figures in docs/validation.md. Run one with `python -m benchmarks.NAME`."""
