"""Searches through the states of an encoder: distances, rivals, and good codes."""
