"""Searches for the generators of least T_dfree."""
