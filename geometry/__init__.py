"""Evaluates the curves and surfaces of ISO 10303-42."""
