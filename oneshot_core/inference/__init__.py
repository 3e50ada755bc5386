"""Life characteristics, intervals, tests, influence and goodness of fit."""
