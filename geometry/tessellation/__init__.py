"""The triangles that an AP242 file holds itself."""
