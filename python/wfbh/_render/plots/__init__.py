"""Pictures, on matplotlib. It is imported only when one is drawn."""
