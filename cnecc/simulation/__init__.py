"""Measuring error rates, on channels and receivers. It knows no design."""
