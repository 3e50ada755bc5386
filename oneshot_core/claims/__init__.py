"""The number to sign: its equation, its assumptions, and advice when it falls short."""
