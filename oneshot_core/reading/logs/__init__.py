"""Reading a logger's export of times and readings as a use profile."""
