"""Mends what can be mended without moving a point. See docs/repair.md."""
