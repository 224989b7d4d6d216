"""Summaries, tables, reports and pictures, each made from a plain record."""
