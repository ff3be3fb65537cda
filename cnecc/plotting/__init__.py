"""Pictures. Only the command line and users call these, and matplotlib loads only then."""
