"""Functions that join several steps."""
