"""From p-values and options to a result. Written once, for both engines."""
