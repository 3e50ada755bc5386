"""What every layer uses, and none of it statistics: errors, phrases, flags, arrays and caching."""
