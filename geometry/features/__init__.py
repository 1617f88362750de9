"""Finds what an engineer sees in a shape: the surfaces as they are meant, holes, and contacts."""
