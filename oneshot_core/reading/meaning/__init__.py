"""The columns' roles, and from those the validated data."""
