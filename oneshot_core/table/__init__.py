"""The validated groups, with their labels and cohorts."""
