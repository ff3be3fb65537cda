"""Bare graphs: their file formats, routes through them, and network codes for them."""
