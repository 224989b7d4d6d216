"""The graph as users see it: ids, names, and ways in and out."""
