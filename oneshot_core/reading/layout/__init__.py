"""A grid of cells to the long table, with named columns and no clutter."""
