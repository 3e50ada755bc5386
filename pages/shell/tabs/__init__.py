"""The bodies of tabs that are too long for their page's script."""
