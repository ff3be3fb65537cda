"""Choosing a code for a network, or both together; the design, its report and its file."""
