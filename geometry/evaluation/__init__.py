"""Evaluates the points, curves and surfaces of ISO 10303-42."""
