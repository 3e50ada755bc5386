"""Test plans: where to put the devices, and what the test is then likely to show."""
