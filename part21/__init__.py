"""Reads and writes ISO 10303-21 text. Knows no schema and no database."""
