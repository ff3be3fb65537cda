"""What every kernel shares: the vector loops, memory, array layouts and Ctrl-C."""
