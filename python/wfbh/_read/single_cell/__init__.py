"""AnnData, as an object or an .h5ad file."""
