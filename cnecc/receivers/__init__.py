"""The ways that a sink decodes: `interface` says what each offers, and `sink` lists them."""
