"""Monte Carlo studies of FDR and power."""
