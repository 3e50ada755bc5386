"""A threshold test in its own words: sentences, tables and charts."""
