"""Reasons to doubt a fit or to refuse one, as records with their remedies."""
