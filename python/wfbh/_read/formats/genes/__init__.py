"""Formats of annotations, gene tables and tables of p-values."""
