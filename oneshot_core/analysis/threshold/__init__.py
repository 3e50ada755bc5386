"""A threshold test: go or no-go against a stimulus, and the all-fire and no-fire levels that follow."""
