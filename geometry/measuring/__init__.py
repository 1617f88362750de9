"""Measures edges, faces and solids as they are written: lengths, gaps, areas, volumes and boxes."""
