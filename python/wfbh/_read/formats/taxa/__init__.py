"""Formats of count tables and taxonomies."""
