"""What the procedures with one threshold share: BH, Storey-BH and Focused BH, weighted or not."""
