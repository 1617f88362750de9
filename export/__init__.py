"""Writes a stored model out again."""
