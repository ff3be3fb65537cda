"""Convolutional codes: their structure, distances, encoders and decoders."""
