"""What one cell, one column's name or one column of cells says."""
