"""Genes: their ids, their rows in a table, and their annotations."""
