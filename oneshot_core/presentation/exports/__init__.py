"""The files and JSON that leave OneShot."""
