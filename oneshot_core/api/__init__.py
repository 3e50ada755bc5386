"""What `import oneshot_core` gives a program or a notebook."""
