"""From a table or list of genes to the terms that they are enriched in."""
