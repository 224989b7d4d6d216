"""Reading users' files: sources, tables, the registry of formats, and a function per kind."""
