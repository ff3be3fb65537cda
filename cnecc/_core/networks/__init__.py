"""Symbols and errors in a network, and the inner loops of its receivers."""
