"""The work of each command. oneshot_core.cli is the entry point."""
