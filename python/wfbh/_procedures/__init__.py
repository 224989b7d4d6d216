"""The testing procedures: a module each, and their registry."""
