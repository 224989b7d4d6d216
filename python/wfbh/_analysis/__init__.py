"""From options and p-values to an outcome: alignment, weights, filters and guarantees."""
