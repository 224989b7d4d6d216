"""Graph formats: ontologies, trees, and tables of edges or codes."""
