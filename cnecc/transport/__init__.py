"""A file through a design: from bytes to symbols, across the network, and back."""
