"""From counts and a sample sheet to named clades."""
