"""The 3D viewer: its page, and the scene and the answer that it shows. The HTML report uses its stage too."""
