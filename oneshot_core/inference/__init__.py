"""Life characteristics, intervals, tests and influence."""
