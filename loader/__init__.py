"""Turns files into models in the graph."""
