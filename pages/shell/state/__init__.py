"""What one browser tab has loaded, chosen and computed."""
