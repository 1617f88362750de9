"""Finds the part of a curve that an edge uses, and of a surface that a face uses."""
