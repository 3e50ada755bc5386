"""Results as sentences, tables and charts. Nothing here computes a statistic or holds a threshold."""
