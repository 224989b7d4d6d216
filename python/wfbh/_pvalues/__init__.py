"""P-values from raw data."""
